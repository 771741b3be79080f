using System.ComponentModel.DataAnnotations;

namespace MarNode.Routing.Settings;

/// <summary>The <c>MarNode</c> section of the configuration. docs/configuration.md describes every setting.</summary>
public sealed record MarNodeSettings
{
    [FilePath, Required]
    public string DataDirectory { get; init; } = "data";

    [Secret]
    public string? PostgreSql { get; init; }

    public NodeSettings Node { get; init; } = new();

    public ListenerSettings Listener { get; init; } = new();

    /// <summary>By name, which ignores letter case.</summary>
    public IReadOnlyDictionary<string, DestinationSettings> Destinations { get; init; } = new Dictionary<string, DestinationSettings>();

    public IReadOnlyList<RouteSettings> Routes { get; init; } = [];

    public DetectionSettings Detection { get; init; } = new();

    public SeriesSettings Series { get; init; } = new();

    [Range(1, WorkerCount.Most)]
    public int Workers { get; init; } = WorkerCount.OfThisMachine;

    public CorrectionSettings Correction { get; init; } = new();

    public DeliverySettings Delivery { get; init; } = new();

    public SpoolSettings Spool { get; init; } = new();

    public DashboardSettings Dashboard { get; init; } = new();

    public AlertSettings Alerts { get; init; } = new();

    public AuditSettings Audit { get; init; } = new();

    public LogSettings Logs { get; init; } = new();
}
