using System.Globalization;
using System.Text.Json;
using System.Xml;
using System.Xml.Linq;

namespace MarNode.Routing.Delivering;

/// <summary>What a STOW-RS service says of the objects of one request (PS3.18 annex I).</summary>
/// <param name="Stored">The Referenced SOP Sequence, with each item's Warning Reason.</param>
/// <param name="Failed">The Failed SOP Sequence and the Other Failures Sequence, with each item's Failure Reason.</param>
internal sealed record StoreInstancesResponse(List<StoreInstancesResponse.Item> Stored, List<StoreInstancesResponse.Item> Failed)
{
    private const string SopInstanceUid = "00081155";
    private const string WarningReason = "00081196";
    private const string FailureReason = "00081197";
    private const string FailedSops = "00081198";
    private const string ReferencedSops = "00081199";
    private const string OtherFailures = "0008119A";

    /// <summary>Where Google's Healthcare API explains a failure: in JSON, and in XML.</summary>
    private static readonly string[] FailureDetails = ["00091097", "00090097"];

    /// <summary>Reads DICOM JSON, or the XML that some services send whatever is asked for. Null if it is neither.</summary>
    public static StoreInstancesResponse? Parse(string text)
    {
        try
        {
            return text.AsSpan().TrimStart() is ['<', ..] ? FromXml(text) : FromJson(text);
        }
        catch (Exception exception) when (exception is JsonException or XmlException or InvalidOperationException)
        {
            return null;
        }
    }

    private static StoreInstancesResponse? FromJson(string text)
    {
        using var document = JsonDocument.Parse(text);
        var root = document.RootElement is { ValueKind: JsonValueKind.Array } list ? list.EnumerateArray().Single() : document.RootElement;

        // A gateway's own JSON, such as { "error": ... }, has no tags for keys.
        var keys = root.EnumerateObject().Select(property => property.Name).ToList();
        return keys.Count == 0 || keys.Exists(key => key.Length == 8 && key.All(char.IsAsciiHexDigit))
            ? From(root, Values, (item, tag) => Values(item, tag).Select(value => value.ToString()).FirstOrDefault())
            : null;

        static IEnumerable<JsonElement> Values(JsonElement item, string tag) =>
            item.TryGetProperty(tag, out var attribute) && attribute.TryGetProperty("Value", out var values)
                && values.ValueKind != JsonValueKind.Null
                ? values.EnumerateArray()
                : [];
    }

    private static StoreInstancesResponse? FromXml(string text)
    {
        using var reader = XmlReader.Create(new StringReader(text.TrimStart()), new XmlReaderSettings { DtdProcessing = DtdProcessing.Prohibit });
        var root = XElement.Load(reader);
        return root.Name.LocalName == "NativeDicomModel"
            ? From(root, Values, (item, tag) => Values(item, tag).FirstOrDefault()?.Nodes().OfType<XText>().FirstOrDefault()?.Value)
            : null;

        static IEnumerable<XElement> Values(XElement item, string tag) =>
            item.Elements().Where(attribute => (string?)attribute.Attribute("tag") == tag).Elements();
    }

    private static StoreInstancesResponse From<T>(T root, Func<T, string, IEnumerable<T>> items, Func<T, string, string?> value)
    {
        return new(Read(ReferencedSops, WarningReason), [.. Read(FailedSops, FailureReason), .. Read(OtherFailures, FailureReason)]);

        List<Item> Read(string sequence, string reason) =>
        [
            .. items(root, sequence).Select(item => new Item(
                value(item, SopInstanceUid)?.Trim(' ', '\0'),
                ushort.TryParse(value(item, reason), CultureInfo.InvariantCulture, out var code) ? code : null,
                FailureDetails.Select(tag => value(item, tag)).FirstOrDefault(detail => detail is not null))),
        ];
    }

    internal sealed record Item(string? SopInstanceUid, ushort? Reason, string? Detail);
}
