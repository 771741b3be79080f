using System.IO.Enumeration;
using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;
using MarNode.Dicom;
using MarNode.Routing.DicomWeb;

namespace MarNode.Routing.Retrieving;

/// <summary>The Search transaction of PS3.18 10.6, page by page.</summary>
internal sealed partial class QidoSearch(DicomWebClient client)
{
    /// <summary>The most that Azure allows.</summary>
    private const int PageSize = 200;
    private const int MaxPageBytes = 32 << 20;

    /// <summary>The levels at which the service has refused a query until it was put plainly.</summary>
    private readonly HashSet<QueryLevel> _plainLevels = [];

    /// <summary>
    /// Orthanc 1.10 does not decode the escapes in a query. So where a key needs some and nothing is found, wildcards take their
    /// place, and the matches are held against the key here.
    /// </summary>
    public async Task<QueryAnswer> RunAsync(Query query, CancellationToken cancellation)
    {
        var answer = await ReadPagesAsync(query, cancellation);
        var escaped = query.Keys.Where(key => NeedsEscape().IsMatch(key.Value)).ToArray();
        if (answer.Matches.Count > 0 || escaped.Length == 0 || query.IsFuzzy || query.Level != QueryLevel.Study)
        {
            return answer;
        }

        var wider = query with { Keys = query.Keys.ToDictionary(key => key.Key, key => NeedsEscape().Replace(key.Value, "*")) };
        try
        {
            var near = await ReadPagesAsync(wider, cancellation);
            return near with { Matches = [.. near.Matches.Where(Fits)] };
        }
        catch (RetrievalException exception) when (exception.Kind == RetrievalFailure.Refused)
        {
            return answer;
        }

        bool Fits(DicomDataset match) => escaped.All(key => FileSystemName.MatchesSimpleExpression(key.Value, match.GetString(key.Key)));
    }

    [GeneratedRegex("[^A-Za-z0-9*._~-]+")]
    private static partial Regex NeedsEscape();

    /// <summary>
    /// A service may cut a page short without the warning of PS3.18 8.3.4.4, so only a page that brings nothing new is the last.
    /// </summary>
    private async Task<QueryAnswer> ReadPagesAsync(Query query, CancellationToken cancellation)
    {
        OrderedDictionary<string, DicomDataset> found = [];
        var offset = 0;
        while (found.Count <= query.Limit)
        {
            var limit = Math.Min(PageSize, query.Limit + 1 - found.Count);
            using var response = await GetPageAsync(query, offset, limit, cancellation);
            var page = await ReadAsync(response, query, cancellation);
            var added = page.Count(match => found.TryAdd(match.GetString(query.UniqueKey) ?? "", match));
            if (added == 0)
            {
                // A service that ignores the offset gives the same page again, and may know of more.
                return new QueryAnswer([.. found.Values], HasMore: page.Count > 0 && (page.Count >= limit || AnnouncesMore(response)));
            }

            offset += page.Count;
        }

        return new QueryAnswer([.. found.Values.Take(query.Limit)], HasMore: true);
    }

    /// <summary>
    /// A service may refuse a key or a field that it lacks, as Google's has no Modalities in Study. It is then asked
    /// plainly: without that key, and for all the fields that it has.
    /// </summary>
    private async Task<HttpResponseMessage> GetPageAsync(
        Query query, int offset, int limit, CancellationToken cancellation)
    {
        var isPlain = _plainLevels.Contains(query.Level);
        var response =
            await client.GetAsync(Url(query, isPlain, offset, limit), DicomWebClient.DicomJson, cancellation);
        if (isPlain || response.StatusCode != HttpStatusCode.BadRequest || query.Level == QueryLevel.Image)
        {
            return response;
        }

        response.Dispose();
        response =
            await client.GetAsync(Url(query, isPlain: true, offset, limit), DicomWebClient.DicomJson, cancellation);
        if (response.IsSuccessStatusCode)
        {
            _plainLevels.Add(query.Level);
        }

        return response;
    }

    private static string Url(Query query, bool isPlain, int offset, int limit)
    {
        var inPath = PathKeys(query);
        var resource = inPath switch
        {
            [var study, var series] => $"studies/{query.Keys[study]}/series/{query.Keys[series]}/instances",
            [var study] => $"studies/{query.Keys[study]}/series",
            _ => query.Level == QueryLevel.Study ? "studies" : "series",
        };
        var keys =
            query.Keys.Where(key => !inPath.Contains(key.Key) && !(isPlain && key.Key == DicomTag.ModalitiesInStudy));
        var fields = isPlain ? ["all"] : query.Returned.Except(query.Keys.Keys).Select(DicomJson.NameOf);
        IEnumerable<string> parameters =
        [
            .. keys.Select(key => $"{key.Key.Keyword}={Escape(key.Value)}"),
            .. fields.Select(field => $"includefield={field}"),
            .. query.IsFuzzy ? ["fuzzymatching=true"] : Array.Empty<string>(),
            $"limit={limit}",
            $"offset={offset}",
        ];
        return $"{resource}?{string.Join('&', parameters)}";
    }

    private static string Escape(string value) => NeedsEscape().Replace(value, run => Uri.EscapeDataString(run.Value));

    private static DicomTag[] PathKeys(Query query) => query.Level switch
    {
        QueryLevel.Image => [DicomTag.StudyInstanceUID, DicomTag.SeriesInstanceUID],
        QueryLevel.Series when query.Keys.ContainsKey(DicomTag.StudyInstanceUID) => [DicomTag.StudyInstanceUID],
        _ => [],
    };

    private static bool AnnouncesMore(HttpResponseMessage response) =>
        response.Headers.NonValidated.TryGetValues("Warning", out var warnings)
        && warnings.Any(warning => warning.Contains("additional results", StringComparison.OrdinalIgnoreCase));

    private static async Task<List<DicomDataset>> ReadAsync(HttpResponseMessage response, Query query, CancellationToken cancellation)
    {
        // No match is 204 in the standard. Services also answer with an empty list, with no body, or for an unknown study with 404.
        if (response.StatusCode == HttpStatusCode.NoContent || (response.StatusCode == HttpStatusCode.NotFound && PathKeys(query).Length > 0))
        {
            return [];
        }

        if (response.StatusCode == HttpStatusCode.RequestEntityTooLarge)
        {
            throw new RetrievalException(RetrievalFailure.Refused, "The destination has too many matches to list them. Narrow the search.");
        }

        if (!response.IsSuccessStatusCode)
        {
            throw DicomWebArchive.Failure(response.StatusCode);
        }

        try
        {
            await response.Content.LoadIntoBufferAsync(MaxPageBytes, cancellation);
            return DicomJson.ReadMatches(await response.Content.ReadAsStreamAsync(cancellation), query.Returned);
        }
        catch (HttpRequestException exception) when (exception.InnerException is DicomWebException cause)
        {
            throw new RetrievalException(RetrievalFailure.Unavailable, cause.Message, cause);
        }
        catch (Exception exception) when (exception is JsonException or HttpRequestException)
        {
            throw new RetrievalException(
                RetrievalFailure.Refused,
                $"The destination's answer is not DICOM JSON of at most {MaxPageBytes >> 20} MiB. Check its Url.",
                exception);
        }
    }
}
