using System.Collections.Specialized;
using System.Text.Json.Nodes;
using MarNode.Dicom;

namespace MarNode.TestSupport;

/// <summary>Azure's DICOM service, by the sections of its "DICOM Conformance Statement v2".</summary>
public sealed class AzureArchive() : WebArchive("/v2")
{
    private const string Scope = "https://dicom.healthcareapis.azure.com/.default";

    public override JsonObject Destination(string folder) => new()
    {
        ["Url"] = Url,
        ["OAuth2"] = new JsonObject
        {
            ["TokenUrl"] = TokenUrl,
            ["ClientId"] = "marnode",
            ["ClientSecret"] = "s3cret",
            ["Scope"] = Scope,
        },
    };

    protected override bool GivesToken(NameValueCollection form) =>
        (form["grant_type"], form["client_secret"], form["scope"]) == ("client_credentials", "s3cret", Scope);

    protected override (int Status, JsonObject? Report) Store(string method, DicomFile file)
    {
        // "Store required attributes": explicit VR only. It names no reason; 43264 is that for a failed validation.
        if (file.TransferSyntax == DicomTransferSyntax.ImplicitVRLittleEndian)
        {
            return (409, Failed(file, 43264));
        }

        // "Store failure reason codes". "Store (STOW-RS)" names PUT beside POST.
        if (method == "POST" && Older(file) is not null)
        {
            return (409, Failed(file, 45070));
        }

        Keep(file);
        return (200, Stored(file));
    }

    /// <summary>"Supported search parameters".</summary>
    protected override bool TakesSearch(NameValueCollection query) => Number(query, "limit", 100) is >= 1 and <= 200;

    /// <summary>"Search matching": no wildcards. With fuzzymatching, the words start parts of the name.</summary>
    protected override bool Matches(string key, string value, bool isFuzzyName) =>
        isFuzzyName ? !Prefixes(key, value).Contains(false) : key == value;
}
