namespace MarNode.Routing.Monitoring;

/// <summary>The pulls of one series from one destination that have failed one after the other.</summary>
internal sealed record FailedPull(long FirstId, long LatestId, string Destination);
