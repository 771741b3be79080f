using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Settings;

public sealed record LogSettings
{
    public LogLevel Level { get; init; } = LogLevel.Information;
}
