using MarNode.Dicom;
using MarNode.Imaging.Codecs;
using MarNode.Imaging.Sources;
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
            var answer = _mustConvert.Contains(kind) ? null : await SendOriginalAsync(client, item, cancellation);
            if (answer is null || (syntax != Fallback && IsWorthConverting(answer, syntax)))
            {
                syntax = Fallback;
                answer = await SendConvertedAsync(client, item, cancellation);
            }

            var result = answer.ResultFor(item.Meta.SopInstanceUid) with { Syntax = syntax };
            if (result.Failure is null && syntax != item.Meta.TransferSyntax)
            {
                _mustConvert.Add(kind);
            }

            _isInDoubt = answer.IsOutage;
            var keepsOlder = result.Failure is null && item.Replaces
                && await StoredCopy.DiffersAsync(client, item.Path, newWorkFile, cancellation);
            return result with { KeepsOlder = keepsOlder };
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

    private static bool IsWorthConverting(StowAnswer answer, DicomTransferSyntax syntax) =>
        answer.RefusesSyntax || (answer.MayRefuseSyntax && Eligibility.WhyNotItsSyntax(syntax) is null);

    private static async Task<StowAnswer> SendOriginalAsync(
        DicomWebClient client, OutgoingObject item, CancellationToken cancellation)
    {
        await using var dataset = item.OpenDataset();
        return await SendAsync(client, item.Meta, dataset, item.Replaces, cancellation);
    }

    /// <summary>
    /// The standard knows only POST. Azure and Google replace an object by PUT, which is kept for a changed one: the
    /// archive may have corrected its own copy of any other.
    /// </summary>
    private static async Task<StowAnswer> SendAsync(
        DicomWebClient client, DicomFileMeta meta, Stream dataset, bool replaces, CancellationToken cancellation)
    {
        var start = dataset.Position;
        using var posted = await client.PostAsync("studies", DicomWebClient.DicomJson, Body, cancellation);
        var answer = await StowAnswer.ReadAsync(posted, cancellation);
        if (!replaces || !answer.IsDuplicate)
        {
            return answer;
        }

        using var put = await client.PutAsync("studies", DicomWebClient.DicomJson, Body, cancellation);
        var second = await StowAnswer.ReadAsync(put, cancellation);
        return second.IsOutage || second.ResultFor(meta.SopInstanceUid).Failure is null ? second : answer;

        HttpContent Body(Action sent) => StowPart.Body(meta, dataset, start, sent);
    }

    private async Task<StowAnswer> SendConvertedAsync(
        DicomWebClient client, OutgoingObject item, CancellationToken cancellation)
    {
        using var copy = newWorkFile();
        Transcoder.Transcode(item.Read(), Fallback).Save(copy.Stream);
        copy.Stream.Position = 0;
        return await SendAsync(client, DicomFileMeta.Read(copy.Stream), copy.Stream, item.Replaces, cancellation);
    }
}
