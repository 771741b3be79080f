using MarNode.Routing.Spooling;

namespace MarNode.Routing.Storage;

/// <summary>A new row of the table <c>instances</c>.</summary>
internal sealed record InstanceRow(long SeriesId, StoredObject Stored, string File)
{
    public string CallingAe { get; init; } = "";

    public int Revision { get; init; } = 1;

    public string? WhyNot { get; init; }

    public string? Stack { get; init; }

    public double? PositionMm { get; init; }

    public int? InstanceNumber { get; init; }

    public string? Content { get; init; }

    public long? JobId { get; init; }

    public string? SourceUid { get; init; }

    public int? SourceFrame { get; init; }
}

internal static class InstanceRows
{
    /// <summary>Marks a row as no longer the latest version of its object.</summary>
    public static void Supersede(LedgerSession session, long id) =>
        session.Execute("UPDATE instances SET is_latest = FALSE WHERE id = @id", new { id });

    /// <summary>Gives an object whose file is gone or damaged a new one.</summary>
    public static void Restore(LedgerSession session, long id, StoredObject stored, string file) => session.Execute(
        """
        UPDATE instances SET file = @file, transfer_syntax = @TransferSyntax, bytes = @Bytes, data_offset = @DataOffset, digest = @Digest
        WHERE id = @id
        """,
        new { id, file, stored.TransferSyntax, stored.Bytes, stored.DataOffset, stored.Digest });

    public static void SetContents(LedgerSession session, List<(long Id, string? Content)> contents) => session.Execute(
        "UPDATE instances SET content = @Content WHERE id = @Id", contents.ConvertAll(row => new { row.Id, row.Content }));

    public static long Add(LedgerSession session, InstanceRow row) => session.Insert(
        """
        INSERT INTO instances (series_id, sop_class_uid, sop_uid, transfer_syntax, file, bytes, data_offset, digest, calling_ae, revision,
                               why_not, stack, position_mm, instance_number, content, job_id, source_uid, source_frame, received_at)
        VALUES (@SeriesId, @SopClassUid, @SopUid, @TransferSyntax, @File, @Bytes, @DataOffset, @Digest, @CallingAe, @Revision,
                @WhyNot, @Stack, @PositionMm, @InstanceNumber, @Content, @JobId, @SourceUid, @SourceFrame, now_ms())
        """,
        new
        {
            row.SeriesId,
            row.Stored.SopClassUid,
            row.Stored.SopUid,
            row.Stored.TransferSyntax,
            row.File,
            row.Stored.Bytes,
            row.Stored.DataOffset,
            row.Stored.Digest,
            row.CallingAe,
            row.Revision,
            row.WhyNot,
            row.Stack,
            row.PositionMm,
            row.InstanceNumber,
            row.Content,
            row.JobId,
            row.SourceUid,
            row.SourceFrame,
        });
}
