namespace MarNode.Dicom.Network;

/// <summary>PS3.7 table E.1-1. A response has its request's value with the top bit set.</summary>
internal enum CommandField : ushort
{
    Store = 0x0001,
    Get = 0x0010,
    Find = 0x0020,
    Move = 0x0021,
    Echo = 0x0030,
    EventReport = 0x0100,
    Action = 0x0130,
    Cancel = 0x0FFF,
}

/// <summary>A presentation context that both ends have agreed on.</summary>
internal sealed record AcceptedContext(byte Id, string SopClassUid, DicomTransferSyntax TransferSyntax);

/// <summary>A command set (PS3.7 6.3) and the context it travels in.</summary>
internal sealed record DimseCommand(AcceptedContext Context, DicomDataset Fields)
{
    private const int ResponseBit = 0x8000;
    private const int NoDataset = 0x0101;
    private const int MaxCommentLength = 64;

    public CommandField Operation => (CommandField)(Number(DicomTag.CommandField) & ~ResponseBit);

    public bool IsResponse => (Number(DicomTag.CommandField) & ResponseBit) != 0;

    public bool HasDataset => (Fields.GetInt32(DicomTag.CommandDataSetType) ?? NoDataset) != NoDataset;

    public string SopClassUid => Uid(DicomTag.AffectedSOPClassUID) ?? Uid(DicomTag.RequestedSOPClassUID) ?? Context.SopClassUid;

    public string? SopInstanceUid => Uid(DicomTag.AffectedSOPInstanceUID) ?? Uid(DicomTag.RequestedSOPInstanceUID);

    /// <summary>The object that a C-STORE request brings.</summary>
    public DicomFileMeta ObjectMeta => new(
        SopClassUid.Length <= Negotiation.MaxUidLength ? SopClassUid : Context.SopClassUid, SopInstanceUid ?? "", Context.TransferSyntax);

    /// <summary>Whose C-MOVE a C-STORE request serves, if it says so.</summary>
    public string? MoveOriginatorAeTitle => Uid(DicomTag.MoveOriginatorApplicationEntityTitle);

    /// <summary>A response without a status must never pass for a success.</summary>
    public DicomStatus Status => Fields.GetInt32(DicomTag.Status) is >= 0 and <= ushort.MaxValue and var code
        ? new DicomStatus((ushort)code, Fields.GetString(DicomTag.ErrorComment) is { } comment ? Shorten(WireText.Printable(comment)) : null)
        : throw UpperLayer.Violation("a response has no status");

    public static DimseCommand Request(AcceptedContext context, CommandField operation, ushort messageId) => new(context, new DicomDataset()
        .Set(operation == CommandField.Action ? DicomTag.RequestedSOPClassUID : DicomTag.AffectedSOPClassUID, context.SopClassUid)
        .Set(DicomTag.CommandField, (int)operation)
        .Set(DicomTag.MessageID, messageId)
        .Set(DicomTag.CommandDataSetType, operation == CommandField.Echo ? NoDataset : 0));

    public static DimseCommand Parse(AcceptedContext context, Stream bytes)
    {
        try
        {
            var fields = DatasetReader.Read(bytes, DicomTransferSyntax.ImplicitVRLittleEndian);
            return fields.GetInt32(DicomTag.CommandField) is null
                ? throw UpperLayer.Violation("a command has no Command Field")
                : new DimseCommand(context, fields);
        }
        catch (DicomFormatException exception)
        {
            throw UpperLayer.Violation($"a command cannot be read ({exception.Message})");
        }
    }

    public DimseCommand Respond(DicomStatus status)
    {
        var response = new DicomDataset()
            .Set(DicomTag.AffectedSOPClassUID, SopClassUid)
            .Set(DicomTag.CommandField, (int)Operation | ResponseBit)
            .Set(DicomTag.MessageIDBeingRespondedTo, Number(DicomTag.MessageID))
            .Set(DicomTag.CommandDataSetType, NoDataset)
            .Set(DicomTag.Status, status.Code);
        if (SopInstanceUid is { } instance)
        {
            response.Set(DicomTag.AffectedSOPInstanceUID, instance);
        }

        if (status.Comment is { } comment)
        {
            response.Set(
                DicomTag.ErrorComment,
                Shorten(string.Concat(comment.Select(c => c is >= ' ' and <= '~' and not '\\' ? c : '?'))));
        }

        if (Fields[Operation == CommandField.Action ? DicomTag.ActionTypeID : DicomTag.EventTypeID] is DicomValue type)
        {
            response.Set(type);
        }

        return new DimseCommand(Context, response);
    }

    /// <summary>The C-CANCEL of this request.</summary>
    public DimseCommand Cancel() => new(Context, new DicomDataset()
        .Set(DicomTag.CommandField, (int)CommandField.Cancel)
        .Set(DicomTag.MessageIDBeingRespondedTo, Number(DicomTag.MessageID))
        .Set(DicomTag.CommandDataSetType, NoDataset));

    /// <summary>A number of sub-operations. An absent one is zero.</summary>
    public int Count(DicomTag tag) => Number(tag);

    public bool Answers(DimseCommand request) =>
        IsResponse && Operation == request.Operation
            && Number(DicomTag.MessageIDBeingRespondedTo) == request.Number(DicomTag.MessageID);

    public byte[] ToBytes() => DatasetEncoder.ToGroup(0, Fields, DicomTransferSyntax.ImplicitVRLittleEndian);

    private static string Shorten(string comment) => comment[..Math.Min(comment.Length, MaxCommentLength)];

    private ushort Number(DicomTag tag) => (ushort)(Fields.GetInt32(tag) ?? 0);

    private string? Uid(DicomTag tag) => WireText.Decode(Fields.GetBytes(tag).Span) is { Length: > 0 } uid ? uid : null;
}
