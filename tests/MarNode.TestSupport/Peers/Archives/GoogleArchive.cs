using System.Buffers.Text;
using System.Collections.Specialized;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using MarNode.Dicom;

namespace MarNode.TestSupport;

/// <summary>Google's Cloud Healthcare API, by the sections of its "DICOM conformance statement".</summary>
/// <param name="version">v1 or v1beta1.</param>
public sealed class GoogleArchive(string version)
    : WebArchive($"/{version}/projects/p/locations/l/datasets/d/dicomStores/s/dicomWeb")
{
    private const string Account = "marnode@example.invalid";

    private static readonly Lazy<string> PrivateKey = new(() =>
    {
        using var rsa = RSA.Create(2048);
        return rsa.ExportPkcs8PrivateKeyPem();
    });

    /// <summary>"Search parameters". Modalities in Study is not among them.</summary>
    private static readonly string[] Parameters =
    [
        "StudyInstanceUID", "PatientName", "PatientID", "AccessionNumber", "ReferringPhysicianName", "StudyDate",
        "SeriesInstanceUID", "Modality", "SOPInstanceUID", "fuzzymatching", "includefield", "limit", "offset",
    ];

    /// <summary>A transfer syntax that it is to lack.</summary>
    public DicomTransferSyntax? Lacks { get; set; }

    public override JsonObject Destination(string folder)
    {
        var path = Path.Combine(folder, "service-account.json");
        var key = new JsonObject
        {
            ["type"] = "service_account",
            ["client_email"] = Account,
            ["private_key_id"] = "1",
            ["private_key"] = PrivateKey.Value,
            ["token_uri"] = TokenUrl,
        };
        File.WriteAllText(path, key.ToJsonString());
        return new JsonObject { ["Url"] = Url, ["GoogleKeyFile"] = path };
    }

    /// <summary>The JWT grant of RFC 7523, with a scope that the reference of the API lists.</summary>
    protected override bool GivesToken(NameValueCollection form)
    {
        if (form["grant_type"] != "urn:ietf:params:oauth:grant-type:jwt-bearer"
            || form["assertion"]?.Split('.') is not [var header, var payload, var signature])
        {
            return false;
        }

        using var rsa = RSA.Create();
        rsa.ImportFromPem(PrivateKey.Value);
        var (signed, proof) = (Encoding.ASCII.GetBytes($"{header}.{payload}"), Base64Url.DecodeFromChars(signature));
        var claims = JsonNode.Parse(Base64Url.DecodeFromChars(payload))!;
        return rsa.VerifyData(signed, proof, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1)
            && ($"{claims["iss"]}", $"{claims["aud"]}") == (Account, TokenUrl)
            && $"{claims["scope"]}" == "https://www.googleapis.com/auth/cloud-healthcare"
            && (long)claims["exp"]! > DateTimeOffset.UtcNow.ToUnixTimeSeconds();
    }

    protected override (int Status, JsonObject? Report) Store(string method, DicomFile file)
    {
        // The reference lists dicomStores.updateInstances, which is PUT, under v1beta1.
        if (method == "PUT" && version != "v1beta1")
        {
            return (404, null);
        }

        // "Store transaction", "Status codes".
        if (file.TransferSyntax == Lacks)
        {
            return (400, null);
        }

        // "Store transaction", "Response": a processing failure, with the cause in a private attribute.
        if (method == "POST" && Older(file) is not null)
        {
            return (409, Failed(file, 0x0110, "the instance already exists"));
        }

        Keep(file);
        return (200, Stored(file));
    }

    protected override bool TakesSearch(NameValueCollection query) => !query.AllKeys.Except(Parameters).Any();

    /// <summary>"Search parameters": exact matching only, and with fuzzymatching any one word is enough.</summary>
    protected override bool Matches(string key, string value, bool isFuzzyName) =>
        isFuzzyName ? Prefixes(key, value).Contains(true) : key == value;

    /// <summary>"Returned results" lists neither.</summary>
    protected override bool Returns(string keyword) =>
        keyword is not ("ModalitiesInStudy" or "NumberOfSeriesRelatedInstances");
}
