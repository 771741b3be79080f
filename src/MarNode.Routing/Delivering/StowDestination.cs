using MarNode.Dicom;
using MarNode.Imaging.Codecs;
using MarNode.Routing.DicomWeb;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Delivering;

/// <summary>Sends objects by STOW-RS (PS3.18 10.5), each in a request of its own, so that each has its own answer.</summary>
/// <param name="connect">Makes a client, whose connection is kept while it serves.</param>
/// <param name="newWorkFile">A converted object goes by way of a file, since a request may have to be repeated.</param>
internal sealed class StowDestination(Func<DicomWebClient> connect, Func<WorkFile> newWorkFile) : IDestination
{
    private static readonly DicomTransferSyntax Fallback = DicomTransferSyntax.ExplicitVRLittleEndian;

    /// <summary>The kinds that passed only once converted, so that the rest of a series is not uploaded twice.</summary>
    private readonly HashSet<(string SopClassUid, DicomTransferSyntax Syntax)> _mustConvert = [];

    private DicomWebClient? _client;
    private bool _isInDoubt;

    public int MaxKinds => int.MaxValue;

    /// <summary>
    /// HTTP has no association to ask for. After an object has met what may be an outage, a search shows whether the others should try.
    /// </summary>
    /// <exception cref="DicomWebException">The destination cannot be reached.</exception>
    public async Task OpenAsync(IEnumerable<OutgoingObject> objects, CancellationToken cancellation)
    {
        _client ??= connect();
        if (_isInDoubt)
        {
            using var response = await QidoProbe.SendAsync(_client, cancellation);
            if (HttpStatus.IsOutage(response.StatusCode))
            {
                throw new DicomWebException(HttpStatus.Explain(response.StatusCode));
            }
        }
    }

    public async Task<StoreResult> StoreAsync(OutgoingObject item, CancellationToken cancellation)
    {
        var client = _client ?? throw new InvalidOperationException("The destination is not open.");
        var syntax = item.Meta.TransferSyntax;
        var kind = (item.Meta.SopClassUid, syntax);
        try
        {
            var answer = _mustConvert.Contains(kind) ? null : await PostOriginalAsync(client, item, cancellation);
            if (answer is null || (answer.RefusesSyntax && syntax != Fallback))
            {
                syntax = Fallback;
                answer = await PostConvertedAsync(client, item.Path, cancellation);
            }

            var result = answer.ResultFor(item.Meta.SopInstanceUid) with { Syntax = syntax };
            if (result.Failure is null && syntax != item.Meta.TransferSyntax)
            {
                _mustConvert.Add(kind);
            }

            _isInDoubt = answer.IsOutage;
            return result;
        }
        catch (DicomFormatException exception)
        {
            return Failed(syntax == item.Meta.TransferSyntax ? DeliveryFailure.Unreadable : DeliveryFailure.NotAccepted, exception);
        }
        catch (Exception exception) when (exception is not OperationCanceledException)
        {
            _isInDoubt = true;
            return Failed(DeliveryFailure.Unavailable, exception);
        }

        StoreResult Failed(DeliveryFailure failure, Exception cause) => new(failure) { Syntax = syntax, Error = cause.Message };
    }

    public ValueTask DisposeAsync()
    {
        _client?.Dispose();
        _client = null;
        _isInDoubt = false;
        _mustConvert.Clear();
        return ValueTask.CompletedTask;
    }

    private static async Task<StowAnswer> PostOriginalAsync(DicomWebClient client, OutgoingObject item, CancellationToken cancellation)
    {
        await using var dataset = item.OpenDataset();
        return await PostAsync(client, item.Meta, dataset, cancellation);
    }

    private static async Task<StowAnswer> PostAsync(DicomWebClient client, DicomFileMeta meta, Stream dataset, CancellationToken cancellation)
    {
        var start = dataset.Position;
        using var response = await client.PostAsync(
            "studies", DicomWebClient.DicomJson, sent => StowPart.Body(meta, dataset, start, sent), cancellation);
        return await StowAnswer.ReadAsync(response, cancellation);
    }

    private async Task<StowAnswer> PostConvertedAsync(DicomWebClient client, string path, CancellationToken cancellation)
    {
        using var copy = newWorkFile();
        Transcoder.Transcode(DicomFile.Open(path), Fallback).Save(copy.Stream);
        copy.Stream.Position = 0;
        return await PostAsync(client, DicomFileMeta.Read(copy.Stream), copy.Stream, cancellation);
    }
}
