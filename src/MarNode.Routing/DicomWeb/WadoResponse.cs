using System.Runtime.CompilerServices;
using MarNode.Dicom;
using Microsoft.AspNetCore.WebUtilities;

namespace MarNode.Routing.DicomWeb;

/// <summary>The media types in which WADO-RS gives DICOM files (PS3.18 8.7.3), and the files in an answer.</summary>
internal static class WadoResponse
{
    public const string Multipart = "multipart/related; type=\"application/dicom\"";

    /// <summary>For one instance. It is the only form that AWS HealthImaging documents.</summary>
    public const string SinglePart = "application/dicom";

    private const int BufferBytes = 64 << 10;

    public static string AsStored(string type) => $"{type}; transfer-syntax=*";

    public static string Uncompressed(string type) =>
        $"{type}; transfer-syntax={DicomTransferSyntax.ExplicitVRLittleEndian.Uid}";

    public static bool HoldsFiles(HttpResponseMessage response) =>
        IsSinglePart(response) || Boundary(response) is not null;

    /// <summary>
    /// A file's stream throws if the body breaks off or lacks its closing boundary, so none is kept in part.
    /// </summary>
    public static async IAsyncEnumerable<Stream> FilesAsync(
        HttpResponseMessage response, long maxFileBytes, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var body = await response.Content.ReadAsStreamAsync(cancellation);
        if (Boundary(response) is not { } boundary)
        {
            yield return new SizeLimitedStream(body, maxFileBytes);
            yield break;
        }

        var parts = new MultipartReader(boundary, body, BufferBytes) { BodyLengthLimit = maxFileBytes };
        while (await parts.ReadNextSectionAsync(cancellation) is { } part)
        {
            yield return part.Body;
        }
    }

    private static bool IsSinglePart(HttpResponseMessage response) =>
        response.Content.Headers.ContentType?.MediaType?.ToLowerInvariant() is SinglePart or "application/octet-stream";

    private static string? Boundary(HttpResponseMessage response)
    {
        var parameter = response.Content.Headers.ContentType?.Parameters
            .FirstOrDefault(parameter => parameter.Name.Equals("boundary", StringComparison.OrdinalIgnoreCase));
        return parameter?.Value?.Trim('"') is { Length: > 0 and <= 256 } boundary ? boundary : null;
    }
}
