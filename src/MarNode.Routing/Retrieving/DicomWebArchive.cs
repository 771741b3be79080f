using System.Net;
using System.Security.Authentication;
using MarNode.Dicom;
using MarNode.Routing.DicomWeb;

namespace MarNode.Routing.Retrieving;

/// <summary>Searches by QIDO-RS, and retrieves by WADO-RS.</summary>
internal sealed class DicomWebArchive(Func<DicomWebClient> connect) : IArchive
{
    private DicomWebClient? _client;
    private QidoSearch? _search;

    public string Advice => "";

    public bool OffersFuzzyMatching => true;

    /// <summary>What an HTTP status means for a search or a retrieval.</summary>
    public static RetrievalException Failure(HttpStatusCode status) => new(
        (int)status is 408 or 424 or 429 or (>= 500 and not 501)
            ? RetrievalFailure.Unavailable
            : RetrievalFailure.Refused,
        HttpStatus.Explain(status));

    public Task<QueryAnswer> FindAsync(Query query, CancellationToken cancellation) =>
        RunAsync(client => (_search ??= new QidoSearch(client)).RunAsync(query, cancellation));

    public Task<RetrievalReport> RetrieveAsync(
        string studyUid, string seriesUid, IRetrievalTarget target, CancellationToken cancellation) =>
        RunAsync(client => new WadoRetrieval(client, $"studies/{studyUid}/series/{seriesUid}", target).RunAsync(
            () => FindAsync(Query.OfImages(studyUid, seriesUid, [DicomTag.SOPInstanceUID]), cancellation),
            cancellation));

    public ValueTask DisposeAsync()
    {
        _client?.Dispose();
        return ValueTask.CompletedTask;
    }

    private async Task<T> RunAsync<T>(Func<DicomWebClient, Task<T>> request)
    {
        try
        {
            return await request(_client ??= connect());
        }
        catch (Exception exception) when (exception is DicomWebException or AuthenticationException)
        {
            throw new RetrievalException(RetrievalFailure.Unavailable, exception.Message, exception);
        }
    }
}
