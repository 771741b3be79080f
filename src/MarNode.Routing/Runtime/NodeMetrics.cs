using System.Diagnostics.Metrics;

namespace MarNode.Routing.Runtime;

/// <summary>What this node has done since it started, on the meter named <c>marnode</c>.</summary>
internal sealed class NodeMetrics : IDisposable
{
    private readonly Meter _meter = new("marnode");
    private long _arrivals;

    public NodeMetrics()
    {
        Received = _meter.CreateCounter<long>("objects_received_total", description: "Objects stored and acknowledged.");
        ReceivedBytes = _meter.CreateCounter<long>(
            "received_bytes_total", description: "Bytes of the objects stored and acknowledged.");
        Refused = _meter.CreateCounter<long>("objects_refused_total", description: "Objects answered with a failure status.");
        Deliveries = _meter.CreateCounter<long>(
            "deliveries_total", description: "Attempts to deliver an object, by destination and outcome.");
        DeliveryWarnings = _meter.CreateCounter<long>(
            "delivery_warnings_total", description: "Objects stored with a warning, by destination and status.");
        Corrections = _meter.CreateCounter<long>("corrections_total", description: "Attempts to correct a series, by outcome.");
        CorrectionSeconds = _meter.CreateCounter<double>("correction_seconds_total", description: "Time that those attempts took.");
    }

    /// <summary>How many objects this run has stored.</summary>
    public long Arrivals => Interlocked.Read(ref _arrivals);

    public Counter<long> Received { get; }

    public Counter<long> ReceivedBytes { get; }

    public Counter<long> Refused { get; }

    public Counter<long> Deliveries { get; }

    public Counter<long> DeliveryWarnings { get; }

    public Counter<long> Corrections { get; }

    public Counter<double> CorrectionSeconds { get; }

    public void CountArrival(long bytes)
    {
        Interlocked.Increment(ref _arrivals);
        Received.Add(1);
        ReceivedBytes.Add(bytes);
    }

    public void Dispose() => _meter.Dispose();
}
