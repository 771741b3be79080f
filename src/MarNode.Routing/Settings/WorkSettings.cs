using System.ComponentModel.DataAnnotations;
using MarNode.Correction.Detection;

namespace MarNode.Routing.Settings;

public sealed record DetectionSettings
{
    [Range(500.0, 30000)]
    public double ThresholdHu { get; init; } = MetalDetector.DefaultThresholdHu;
}

/// <summary>When a series counts as complete.</summary>
public sealed record SeriesSettings
{
    [Range(0.0, 86400)]
    public double QuietSeconds { get; init; } = 15;

    /// <summary>Replaces <see cref="QuietSeconds"/> while positions are missing. By default it is four times as long.</summary>
    [Range(0.0, 86400)]
    public double? GapSeconds { get; init; }
}

/// <summary>When the node begins with a series, and when it gives up.</summary>
public sealed record CorrectionSettings
{
    /// <summary>Whether idle workers correct a series while it arrives and rests. It changes no image.</summary>
    public bool Early { get; init; } = true;

    [Range(1, 100)]
    public int MaxAttempts { get; init; } = 3;

    [Range(0.01, 10080)]
    public double TimeoutMinutes { get; init; } = 240;
}

public sealed record DeliverySettings
{
    [Range(0.01, 3600)]
    public double FirstRetrySeconds { get; init; } = 0.5;

    [Range(0.01, 86400)]
    public double MaxRetrySeconds { get; init; } = 15;

    /// <summary>The first wait of a parked object. It doubles with each try, up to an hour.</summary>
    [Range(0.01, 3600)]
    public double ParkedRetrySeconds { get; init; } = 60;

    [Range(0.1, 86400)]
    public double CommitmentTimeoutSeconds { get; init; } = 300;
}

public sealed record SpoolSettings
{
    [Range(0.0, 876000)]
    public double RetentionHours { get; init; } = 72;

    [Range(0.0, 36500)]
    public double HistoryDays { get; init; } = 90;

    /// <summary>By default 1024, or a tenth of the volume if that is less.</summary>
    [Range(0, int.MaxValue)]
    public int? MinFreeMegabytes { get; init; }
}
