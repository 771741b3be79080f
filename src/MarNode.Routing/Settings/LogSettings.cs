using System.ComponentModel.DataAnnotations;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Settings;

/// <summary>Lines on the console, and the same events as JSON in files that rotate.</summary>
public sealed record LogSettings
{
    public LogLevel Level { get; init; } = LogLevel.Information;

    public bool Console { get; init; } = true;

    /// <summary>By default <c>logs</c> in the data directory.</summary>
    [FilePath]
    public string? Directory { get; init; }

    /// <summary>A new file begins at this size, and each day.</summary>
    [Range(1, 4096)]
    public int MaxFileMegabytes { get; init; } = 16;

    /// <summary>Zero writes no files.</summary>
    [Range(0, 10000)]
    public int MaxFiles { get; init; } = 31;
}
