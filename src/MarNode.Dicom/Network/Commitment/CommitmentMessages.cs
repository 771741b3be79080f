namespace MarNode.Dicom.Network;

/// <summary>The N-ACTION and N-EVENT-REPORT messages of the Storage Commitment Push Model (PS3.4 tables J.3-1 and J.3-2).</summary>
internal static class CommitmentMessages
{
    /// <summary>Room for some 200,000 references.</summary>
    public const int MaxBytes = 32 << 20;

    public static async Task<DimseCommand> SendAsync(
        MessageWriter writer, AcceptedContext context, CommitmentRequest request, CancellationToken cancellation)
    {
        var command = writer.NewRequest(context, CommandField.Action);
        command.Fields.Set(DicomTag.RequestedSOPInstanceUID, DicomUID.StorageCommitmentPushModelInstance)
            .Set(DicomTag.ActionTypeID, 1);
        var dataset = new DicomDataset().Set(DicomTag.TransactionUID, request.TransactionUid)
            .SetSequence(DicomTag.ReferencedSOPSequence, request.References.Select(ToItem));
        await SendAsync(writer, command, dataset, cancellation);
        return command;
    }

    public static async Task<DimseCommand> SendAsync(
        MessageWriter writer, AcceptedContext context, CommitmentReport report, CancellationToken cancellation)
    {
        var command = writer.NewRequest(context, CommandField.EventReport);
        command.Fields.Set(DicomTag.AffectedSOPInstanceUID, DicomUID.StorageCommitmentPushModelInstance)
            .Set(DicomTag.EventTypeID, report.Failed.Count == 0 ? 1 : 2);
        var dataset = new DicomDataset().Set(DicomTag.TransactionUID, report.TransactionUid);
        if (report.Committed.Count > 0)
        {
            dataset.SetSequence(DicomTag.ReferencedSOPSequence, report.Committed.Select(ToItem));
        }

        if (report.Failed.Count > 0)
        {
            dataset.SetSequence(
                DicomTag.FailedSOPSequence,
                report.Failed.Select(failure => ToItem(failure.Reference).Set(DicomTag.FailureReason, failure.Reason)));
        }

        await SendAsync(writer, command, dataset, cancellation);
        return command;
    }

    public static async Task<CommitmentRequest> ReadRequestAsync(DimseCommand command, Stream bytes, CancellationToken cancellation)
    {
        var (transaction, dataset) = await ReadAsync(command, bytes, cancellation);
        return command.Fields.GetInt32(DicomTag.ActionTypeID) == 1
            && dataset.GetSequence(DicomTag.ReferencedSOPSequence) is { Count: > 0 } items
            ? new CommitmentRequest(transaction, [.. items.Select(ToReference)])
            : throw new DicomFormatException("The action asks for the commitment of no object.");
    }

    public static async Task<CommitmentReport> ReadReportAsync(DimseCommand command, Stream bytes, CancellationToken cancellation)
    {
        var (transaction, dataset) = await ReadAsync(command, bytes, cancellation);
        var failed = dataset.GetSequence(DicomTag.FailedSOPSequence)
            .Select(
                item => new CommitmentFailure(ToReference(item), (ushort)(item.GetInt32(DicomTag.FailureReason) ?? CommitmentFailure.ProcessingFailure)));
        return new CommitmentReport(
            transaction, [.. dataset.GetSequence(DicomTag.ReferencedSOPSequence).Select(ToReference)], [.. failed]);
    }

    private static async Task SendAsync(
        MessageWriter writer, DimseCommand command, DicomDataset dataset, CancellationToken cancellation)
    {
        await using var bytes = new DicomFile(dataset, command.Context.TransferSyntax).EncodeDataset();
        await writer.SendAsync(command, bytes, cancellation);
    }

    private static async Task<(string Transaction, DicomDataset Dataset)> ReadAsync(
        DimseCommand command, Stream bytes, CancellationToken cancellation)
    {
        using var whole = new MemoryStream();
        await bytes.CopyToAsync(whole, cancellation);
        whole.Position = 0;
        var dataset = DatasetReader.Read(whole, command.Context.TransferSyntax);
        return (Uid(dataset, DicomTag.TransactionUID) is { Length: > 0 } uid ? uid : throw new DicomFormatException("The Transaction UID is missing."), dataset);
    }

    private static DicomDataset ToItem(SopReference reference) =>
        new DicomDataset().Set(DicomTag.ReferencedSOPClassUID, reference.SopClassUid)
            .Set(DicomTag.ReferencedSOPInstanceUID, reference.SopInstanceUid);

    private static SopReference ToReference(DicomDataset item) =>
        new(Uid(item, DicomTag.ReferencedSOPClassUID), Uid(item, DicomTag.ReferencedSOPInstanceUID));

    private static string Uid(DicomDataset dataset, DicomTag tag) => WireText.Decode(dataset.GetBytes(tag).Span);
}
