using MarNode.Dicom;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Retrieving;

/// <summary>A MAR series that the ledger has a name for.</summary>
internal sealed record KnownCorrection
{
    public string Uid { get; init; } = "";

    public int Ordinal { get; init; }

    /// <summary>Whether its source has changed since.</summary>
    public bool IsRetired { get; init; }

    /// <summary>Null if another node made it, or its history has expired.</summary>
    public string? Pipeline { get; init; }

    public static List<KnownCorrection> OfSource(LedgerSession session, Pull pull) => session.Query<KnownCorrection>(
        """
        SELECT d.uid, d.ordinal, d.is_retired,
               (SELECT max(j.pipeline) FROM series s
                JOIN mar_series m ON m.series_id = s.id JOIN jobs j ON j.series_id = s.id AND j.mar_id = m.id
                WHERE s.uid = @SeriesUid AND m.uid = d.uid) AS pipeline
        FROM derived_series d WHERE d.source = @source
        """,
        new { pull.SeriesUid, source = DicomUID.Derive(pull.StudyUid, pull.SeriesUid) });
}
