using MarNode.Routing.DicomWeb;

namespace MarNode.Routing.Delivering;

/// <summary>DICOMweb has no C-ECHO. A search that can match no study shows as much, and tries the credentials too.</summary>
internal static class QidoProbe
{
    public static Task<HttpResponseMessage> SendAsync(DicomWebClient client, CancellationToken cancellation) =>
        client.GetAsync("studies?StudyInstanceUID=2.25.0&limit=1", DicomWebClient.DicomJson, cancellation);

    /// <summary>Returns why it failed, if it did. A service that only stores passes unless <paramref name="mustSearch"/>.</summary>
    public static async Task<string?> RunAsync(DicomWebClient client, bool mustSearch, CancellationToken cancellation)
    {
        using var response = await SendAsync(client, cancellation);
        if (response.IsSuccessStatusCode)
        {
            return response.Content.Headers.ContentType?.MediaType == "text/html"
                ? "The destination answered with a web page. Check its Url."
                : null;
        }

        return !mustSearch && (int)response.StatusCode is 400 or 403 or 405 or 501 ? null : HttpStatus.Explain(response.StatusCode);
    }
}
