using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Imaging.Codecs;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Delivering;

/// <summary>Sends objects by C-STORE, over an association that is kept while it serves.</summary>
/// <param name="sender">Opens the associations.</param>
/// <param name="address">Is asked before each of them, so that a renewed certificate is taken up.</param>
/// <param name="newWorkFile">
/// With it, a converted object goes by way of a file, so that a frame that fails to decode does not break off a message half sent.
/// </param>
internal sealed class DimseDestination(IDicomSender sender, Func<DicomDestination> address, Func<WorkFile>? newWorkFile = null) : IDestination
{
    private static readonly DicomTransferSyntax[] Fallbacks =
        [DicomTransferSyntax.ExplicitVRLittleEndian, DicomTransferSyntax.ImplicitVRLittleEndian];

    private IDicomAssociation? _association;
    private List<DicomContext> _proposed = [];

    public int MaxKinds => IDicomSender.MaxContexts / (1 + Fallbacks.Length);

    /// <exception cref="DicomNetworkException">The destination cannot be reached.</exception>
    public async Task OpenAsync(IEnumerable<OutgoingObject> objects, CancellationToken cancellation)
    {
        var needed = objects.SelectMany(ContextsOf);
        if (_association is { IsOpen: true } && needed.All(_proposed.Contains))
        {
            return;
        }

        await DisposeAsync();

        // Proposing the earlier contexts again saves an association at each change between the usual kinds of object.
        _proposed = [.. needed.Union(_proposed).Take(IDicomSender.MaxContexts)];
        _association = await sender.ConnectAsync(address(), _proposed, cancellation);
    }

    public async Task<StoreResult> StoreAsync(OutgoingObject item, CancellationToken cancellation)
    {
        var association = _association ?? throw new InvalidOperationException("The destination is not open.");
        if (ContextsOf(item).FirstOrDefault(association.Accepts)?.TransferSyntax is not { } syntax)
        {
            // A destination that takes nothing at all may only be starting up.
            return new StoreResult(_proposed.Exists(association.Accepts) ? DeliveryFailure.NotAccepted : DeliveryFailure.Refused);
        }

        var isConverted = syntax != item.Meta.TransferSyntax;
        var hasOddLength = false;
        try
        {
            await using var original = item.OpenDataset();
            hasOddLength = (original.Length - original.Position) % 2 == 1;
            var status = isConverted || item.MustPad
                ? await StoreReencodedAsync(association, item.Read(), syntax, cancellation)
                : await association.StoreAsync(item.Meta, original, cancellation);
            return new StoreResult(FailureOf(status)) { Syntax = syntax, Status = status };
        }
        catch (DicomFormatException exception)
        {
            return Failed(isConverted ? DeliveryFailure.NotAccepted : DeliveryFailure.Unreadable, exception);
        }
        catch (Exception exception) when (exception is not OperationCanceledException)
        {
            await DisposeAsync();

            // DCMTK, and so Orthanc, aborts at a fragment of odd length.
            return Failed(
                hasOddLength && exception is DicomNetworkException ? DeliveryFailure.OddLength : DeliveryFailure.Unavailable,
                exception);
        }

        StoreResult Failed(DeliveryFailure failure, Exception cause) => new(failure) { Syntax = syntax, Error = cause.Message };
    }

    public async ValueTask DisposeAsync()
    {
        if (_association is { } association)
        {
            _association = null;
            await association.DisposeAsync();
        }
    }

    /// <summary>The context that leaves the object as it is, then those that it can be converted for, best first.</summary>
    private static IEnumerable<DicomContext> ContextsOf(OutgoingObject item) =>
        Fallbacks.Prepend(item.Meta.TransferSyntax).Select(syntax => new DicomContext(item.Meta.SopClassUid, syntax));

    private static DeliveryFailure? FailureOf(DicomStatus status) => status switch
    {
        { IsStored: true } => null,
        { IsAboutTheObject: true } => DeliveryFailure.NotAccepted,
        { IsOutOfResources: true } => DeliveryFailure.Unavailable,
        _ => DeliveryFailure.Refused,
    };

    /// <summary>Encoding pads each value to an even length, so an object that keeps its syntax is only padded.</summary>
    private async Task<DicomStatus> StoreReencodedAsync(
        IDicomAssociation association, DicomFile source, DicomTransferSyntax syntax, CancellationToken cancellation)
    {
        var reencoded = syntax == source.TransferSyntax
            ? new DicomFile(source.Dataset, syntax)
            : Transcoder.Transcode(source, syntax);
        using var copy = newWorkFile?.Invoke();
        if (copy is null)
        {
            await using var dataset = reencoded.EncodeDataset();
            return await association.StoreAsync(reencoded.Meta, dataset, cancellation);
        }

        reencoded.Save(copy.Stream);
        copy.Stream.Position = 0;
        return await association.StoreAsync(DicomFileMeta.Read(copy.Stream), copy.Stream, cancellation);
    }
}
