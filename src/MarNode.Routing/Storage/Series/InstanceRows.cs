using MarNode.Routing.Spooling;

namespace MarNode.Routing.Storage;

/// <summary>A new row of the table <c>instances</c>.</summary>
internal sealed record InstanceRow(long SeriesId, StoredObject Stored, string File)
{
    public string CallingAe { get; init; } = "";

    public string? WhyNot { get; init; }

    public string? Stack { get; init; }

    public double? PositionMm { get; init; }

    public long? JobId { get; init; }

    public string? SourceUid { get; init; }

    public int? SourceFrame { get; init; }
}

internal static class InstanceRows
{
    /// <summary>
    /// Marks what a series holds of an object as no longer its latest version. "+ 0" keeps the database to the index of
    /// UIDs.
    /// </summary>
    public static void Supersede(LedgerSession session, long seriesId, string sopUid) => session.Execute(
        """
        UPDATE instances SET is_latest = FALSE
        WHERE sop_uid = @sopUid AND series_id + 0 = @seriesId AND job_id IS NULL AND is_latest
        """,
        new { seriesId, sopUid });

    public static long Add(LedgerSession session, InstanceRow row)
    {
        var parameters = new Dapper.DynamicParameters(row.Stored);
        parameters.AddDynamicParams(
            new { row.SeriesId, row.File, row.CallingAe, row.WhyNot, row.Stack, row.PositionMm, row.JobId, row.SourceUid, row.SourceFrame });
        return session.First<long>(
            """
            INSERT INTO instances (series_id, sop_class_uid, sop_uid, transfer_syntax, file, bytes, data_offset, digest, calling_ae,
                                   why_not, stack, position_mm, job_id, source_uid, source_frame, received_at)
            VALUES (@SeriesId, @SopClassUid, @SopUid, @TransferSyntax, @File, @Bytes, @DataOffset, @Digest, @CallingAe,
                    @WhyNot, @Stack, @PositionMm, @JobId, @SourceUid, @SourceFrame, now_ms())
            RETURNING id
            """,
            parameters);
    }
}
