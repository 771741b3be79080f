namespace MarNode.Routing.Monitoring;

/// <summary>Reads the ledger's times, which are milliseconds since 1970.</summary>
internal static class LedgerTime
{
    public static DateTimeOffset Of(long milliseconds) => DateTimeOffset.FromUnixTimeMilliseconds(milliseconds);

    public static DateTimeOffset? Of(long? milliseconds) => milliseconds is { } known ? Of(known) : null;
}
