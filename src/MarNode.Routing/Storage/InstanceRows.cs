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
    public static long Add(LedgerSession session, InstanceRow row)
    {
        var parameters = new Dapper.DynamicParameters(row.Stored);
        parameters.AddDynamicParams(new { row.SeriesId, row.File, row.CallingAe, row.WhyNot, row.Stack, row.PositionMm, row.JobId, row.SourceUid, row.SourceFrame });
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
