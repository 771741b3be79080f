using System.Diagnostics.Metrics;
using MarNode.Routing.Monitoring;
using Prometheus;

namespace MarNode.Telemetry;

/// <summary>
/// The node's counters, as Prometheus counters. The library's own adapter would export them as gauges, and forget one that rests
/// for five minutes.
/// </summary>
internal sealed class RunCounters : IDisposable
{
    private readonly MeterListener _listener = new();
    private readonly MetricFactory _factory;

    public RunCounters(NodeMonitor monitor)
    {
        _factory = Metrics.WithCustomRegistry(Registry);
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Meter == monitor.Meter)
            {
                listener.EnableMeasurementEvents(instrument, Counter(instrument, []));
            }
        };
        _listener.SetMeasurementEventCallback<long>(
            (instrument, amount, tags, plain) => Add(instrument, amount, tags, (Counter)plain!));
        _listener.SetMeasurementEventCallback<double>(
            (instrument, amount, tags, plain) => Add(instrument, amount, tags, (Counter)plain!));
        _listener.Start();
    }

    public CollectorRegistry Registry { get; } = Metrics.NewCustomRegistry();

    public void Dispose() => _listener.Dispose();

    private Counter Counter(Instrument instrument, string[] labels) =>
        _factory.CreateCounter($"marnode_{instrument.Name}", instrument.Description ?? "", labels);

    /// <summary>A counter's labels are known only once it counts. Until then it shows as a plain zero.</summary>
    private void Add(Instrument instrument, double amount, ReadOnlySpan<KeyValuePair<string, object?>> tags, Counter plain)
    {
        if (tags.IsEmpty)
        {
            plain.Inc(amount);
            return;
        }

        var labels = tags.ToArray();
        plain.Unpublish();
        Counter(instrument, Array.ConvertAll(labels, label => label.Key))
            .WithLabels(Array.ConvertAll(labels, label => $"{label.Value}")).Inc(amount);
    }
}
