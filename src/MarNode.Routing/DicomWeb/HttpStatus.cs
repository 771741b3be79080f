using System.Net;

namespace MarNode.Routing.DicomWeb;

/// <summary>Words an HTTP status without the server's own reason phrase, so that the result may be logged.</summary>
internal static class HttpStatus
{
    /// <summary>Whether it tells of the service's state rather than of the request.</summary>
    public static bool IsOutage(HttpStatusCode status) =>
        (int)status is 401 or 407 or 408 or 424 or 429 or 502 or 503 or 504 or 507 or (>= 300 and < 400);

    public static string Describe(HttpStatusCode status)
    {
        using var standard = new HttpResponseMessage(status);
        return standard.ReasonPhrase is { } phrase ? $"HTTP {(int)status} ({phrase})" : $"HTTP {(int)status}";
    }

    /// <summary>A sentence or two on a destination's answer, with the cure where there is a usual one.</summary>
    public static string Explain(HttpStatusCode status) => $"The destination answered {Describe(status)}." + (int)status switch
    {
        401 or 403 => " Check its credentials and their rights.",
        424 => " It cannot reach something that it depends on, such as its storage or its key vault.",
        404 or 405 or (>= 300 and < 400) => " Check its Url.",
        _ => "",
    };
}
