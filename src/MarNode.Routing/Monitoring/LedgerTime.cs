namespace MarNode.Routing.Monitoring;

/// <summary>Reads the ledger's times, which are milliseconds since 1970.</summary>
internal static class LedgerTime
{
    public static DateTimeOffset Of(long milliseconds) => DateTimeOffset.FromUnixTimeMilliseconds(milliseconds);

    public static DateTimeOffset? Of(long? milliseconds) => milliseconds is { } known ? Of(known) : null;

    /// <summary>Null unless it is a date as DICOM writes it.</summary>
    public static DateOnly? Day(string text) => DateOnly.TryParseExact(text, "yyyyMMdd", out var day) ? day : null;
}
