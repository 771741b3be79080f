namespace MarNode.Routing.Storage;

/// <summary>The series that came again under another patient or study, until somebody has checked the PACS.</summary>
internal static class Replacements
{
    public const string IsOpen = "replaced_at IS NOT NULL AND replaced_at <> acknowledged_replacement";

    public const string Unacknowledged = $"SELECT id FROM series WHERE {IsOpen}";

    /// <summary>False if there was nothing to acknowledge.</summary>
    public static bool Acknowledge(LedgerSession session, long seriesId) => session.Execute(
        $"UPDATE series SET acknowledged_replacement = replaced_at WHERE id = @seriesId AND {IsOpen}",
        new { seriesId }) > 0;
}
