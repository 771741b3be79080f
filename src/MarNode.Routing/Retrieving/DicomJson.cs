using System.Text.Json;
using MarNode.Dicom;

namespace MarNode.Routing.Retrieving;

/// <summary>Reads texts, decimal numbers and an image's sources from the DICOM JSON model (PS3.18 annex F).</summary>
internal static class DicomJson
{
    private static readonly string[] NameGroups = ["Alphabetic", "Ideographic", "Phonetic"];

    public static string NameOf(DicomTag tag) => $"{tag.Group:X4}{tag.Element:X4}";

    /// <summary>The <paramref name="wanted"/> attributes of each item of a list. An empty body is an empty list.</summary>
    /// <exception cref="JsonException">It is no such list.</exception>
    public static List<DicomDataset> ReadMatches(Stream json, IReadOnlyList<DicomTag> wanted)
    {
        if (json.Length == 0)
        {
            return [];
        }

        using var document = JsonDocument.Parse(json);
        try
        {
            return [.. document.RootElement.EnumerateArray().Select(match => Read(match, wanted))];
        }
        catch (InvalidOperationException exception)
        {
            throw new JsonException("A value does not have the type that DICOM JSON requires there.", exception);
        }
    }

    private static DicomDataset Read(JsonElement match, IReadOnlyList<DicomTag> wanted)
    {
        var dataset = new DicomDataset().Set(DicomTag.SpecificCharacterSet, "ISO_IR 192");
        foreach (var tag in wanted)
        {
            if (match.TryGetProperty(NameOf(tag), out var attribute)
                && attribute.TryGetProperty("Value", out var values)
                && values.ValueKind == JsonValueKind.Array)
            {
                var items = values.EnumerateArray();
                _ = tag == DicomTag.SourceImageSequence
                    ? dataset.SetSequence(tag, items.Select(item => Read(item, [DicomTag.ReferencedSOPInstanceUID])))
                    : dataset.Set(tag, string.Join('\\', items.Select(Text)));
            }
        }

        return dataset;
    }

    private static string Text(JsonElement value) => value.ValueKind == JsonValueKind.Object
        ? string.Join('=', NameGroups.Select(group => value.TryGetProperty(group, out var name) ? name.ToString() : "")).TrimEnd('=')
        : value.ToString();
}
