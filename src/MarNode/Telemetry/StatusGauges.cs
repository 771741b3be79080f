using MarNode.Routing.Monitoring;
using Prometheus;

namespace MarNode.Telemetry;

/// <summary>A node's status as Prometheus gauges. What cannot be read is left out rather than shown as zero.</summary>
internal static class StatusGauges
{
    public static CollectorRegistry Of(NodeStatus status, DateTimeOffset now)
    {
        var registry = Metrics.NewCustomRegistry();
        var factory = Metrics.WithCustomRegistry(registry);
        factory.CreateGauge("marnode_build_info", "Always 1; the label holds the version.", "version")
            .WithLabels(status.Version).Set(1);
        Set("health", "0 healthy, 1 degraded, 2 unhealthy.", (int)status.Health);
        Set("ledger_up", "Whether the ledger answers.", status.LedgerAvailable ? 1 : 0);
        Set("associations", "Incoming associations that are open.", status.Listener?.Associations);
        Set("disk_free_bytes", "Free space on the spool's volume.", status.Disk?.FreeBytes);
        Set("disk_size_bytes", "Size of the spool's volume.", status.Disk?.TotalBytes);
        Set("memory_bytes", "Working set of the node's process, without its workers.", Environment.WorkingSet);
        if (status.LedgerAvailable)
        {
            Set("corrections_waiting", "Series that wait to be complete, or for a worker.", status.Corrections.Waiting);
            Set("corrections_running", "Series that are being corrected.", status.Corrections.Running);
            Set("corrections_held", "Series whose corrected images wait for a review.", status.Corrections.Held);
            Set("corrections_failed", "Series whose correction has failed, until that is retried or acknowledged.", status.Corrections.Failed);
            Set("corrections_failed_last_day", "Series that could not be corrected in the last day.", status.Corrections.FailedLastDay);
            Set("corrections_outdated", "Series with an outdated MAR series that has left, until that is acknowledged.", status.Corrections.OutdatedAndSent);
            Set("nodes", "Nodes that are alive on this ledger.", status.Nodes.Count(node => node.Alive));
            SetEach("deliveries_waiting", "Objects that are yet to be sent or committed.", destination => destination.Waiting);
            SetEach("deliveries_parked", "Objects that wait for an administrator.", destination => destination.Parked);
            SetEach(
                "backlog_age_seconds",
                "Age of the oldest waiting object.",
                destination => Math.Max(0, (now - (destination.WaitingSince ?? now)).TotalSeconds));
            SetEach(
                "destination_failing",
                "Whether the last attempt to deliver failed.",
                destination => destination.FailingSince is null ? 0 : 1);
            SetEach(
                "destination_paused",
                "Whether an administrator has paused it.",
                destination => destination.State == DestinationState.Paused ? 1 : 0);
        }

        return registry;

        void Set(string name, string help, double? value)
        {
            if (value is { } known)
            {
                factory.CreateGauge($"marnode_{name}", help).Set(known);
            }
        }

        void SetEach(string name, string help, Func<DestinationStatus, double> value)
        {
            var gauge = factory.CreateGauge($"marnode_{name}", help, "destination");
            foreach (var destination in status.Destinations)
            {
                gauge.WithLabels(destination.Name).Set(value(destination));
            }
        }
    }
}
