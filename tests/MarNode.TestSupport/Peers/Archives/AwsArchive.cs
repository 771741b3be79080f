using System.Collections.Specialized;
using System.IO.Enumeration;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using MarNode.Dicom;
using Microsoft.AspNetCore.Http;

namespace MarNode.TestSupport;

/// <summary>AWS HealthImaging, by the pages of its developer guide.</summary>
public sealed partial class AwsArchive() : WebArchive("/datastore/0123")
{
    private const string Secret = "s3cret";
    private const string SessionToken = "session";

    public override JsonObject Destination(string folder) => new()
    {
        ["Url"] = Url,
        ["Aws"] = new JsonObject
        {
            ["Region"] = "eu-west-1",
            ["AccessKeyId"] = "TESTKEY",
            ["SecretAccessKey"] = Secret,
            ["SessionToken"] = SessionToken,
        },
    };

    /// <summary>"Getting a DICOM instance": Signature Version 4 for medical-imaging, here worked out anew.</summary>
    protected override bool IsSignedIn(ReceivedRequest request)
    {
        if (Authorization().Match(request.Authorization ?? "") is not { Success: true, Groups: var parts })
        {
            return false;
        }

        var (scope, names) = (parts[1].Value, parts[2].Value);
        var target = $"{request.Target}?".Split('?');
        var query = target[1].Split('&', StringSplitOptions.RemoveEmptyEntries)
            .Select(pair =>
                Array.ConvertAll(pair.Split('='), text => Uri.EscapeDataString(Uri.UnescapeDataString(text))))
            .OrderBy(pair => pair[0], StringComparer.Ordinal).ThenBy(pair => pair[1], StringComparer.Ordinal)
            .Select(pair => string.Join('=', pair));
        var headers = string.Concat(names.Split(';').Select(name => $"{name}:{request.Headers[name]}\n"));
        var canonical =
            string.Join('\n', request.Method, target[0], string.Join('&', query), headers, names, Hash(request.Body));
        var signed =
            $"AWS4-HMAC-SHA256\n{request.Headers["X-Amz-Date"]}\n{scope}\n{Hash(Encoding.UTF8.GetBytes(canonical))}";
        var signature = scope.Split('/').Append(signed).Aggregate(
            Encoding.UTF8.GetBytes($"AWS4{Secret}"),
            (key, text) => HMACSHA256.HashData(key, Encoding.UTF8.GetBytes(text)));
        return Convert.ToHexStringLower(signature) == parts[3].Value
            && request.Headers.GetValueOrDefault("X-Amz-Security-Token") == SessionToken;
    }

    /// <summary>
    /// "Storing instances with STOW-RS": what conflicts with a primary image set is taken, but into another one, which
    /// DICOMweb does not show.
    /// </summary>
    protected override (int Status, JsonObject? Report) Store(string method, DicomFile file)
    {
        var name = file.Dataset.GetString(DicomTag.PatientName);
        if (method == "POST" && (Older(file)?.Dataset.GetString(DicomTag.PatientName) ?? name) == name)
        {
            Keep(file);
        }

        return method == "POST" ? (200, Stored(file)) : (404, null);
    }

    /// <summary>"Searching DICOM data": the most for limit and for includefield.</summary>
    protected override bool TakesSearch(NameValueCollection query) =>
        Number(query, "limit") <= 1000 && (query.GetValues("includefield")?.Length ?? 0) <= 50;

    /// <summary>"Searching DICOM data": wildcards, or with fuzzymatching the starts of words in any case.</summary>
    protected override bool Matches(string key, string value, bool isFuzzyName) => isFuzzyName
        ? !Prefixes(key, value).Contains(false)
        : FileSystemName.MatchesSimpleExpression(key, value, ignoreCase: false);

    /// <summary>
    /// "Getting a DICOM instance": one at a time as application/dicom, and for * in the stored syntax, which is HTJ2K.
    /// The guide does not say how anything else is refused.
    /// </summary>
    protected override Task RetrieveAsync(List<DicomFile> files, bool isInstance, string accept, HttpResponse response)
    {
        if (!isInstance || !accept.StartsWith("application/dicom", StringComparison.Ordinal))
        {
            return response.SendAsync(isInstance ? 406 : 404);
        }

        var image = files[0].Dataset.Clone();
        var file = accept.EndsWith('*')
            ? new DicomFile(image.Remove(DicomTag.PixelData), DicomTransferSyntax.FromUid("1.2.840.10008.1.2.4.202"))
            : new DicomFile(image, DicomTransferSyntax.ExplicitVRLittleEndian);
        response.ContentType = "application/dicom";
        return response.Body.WriteAsync(Bytes(file)).AsTask();
    }

    private static string Hash(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    [GeneratedRegex(
        @"^AWS4-HMAC-SHA256 Credential=TESTKEY/(\d{8}/eu-west-1/medical-imaging/aws4_request), ?"
        + @"SignedHeaders=(host;\S+), ?Signature=(\w+)$")]
    private static partial Regex Authorization();
}
