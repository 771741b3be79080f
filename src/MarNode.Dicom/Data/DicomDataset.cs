using System.Collections;
using System.Globalization;
using System.Runtime.CompilerServices;

namespace MarNode.Dicom;

/// <summary>
/// A set of data elements, enumerated in tag order. Getters answer null or nothing for a value that is absent, empty
/// or not of the kind asked for. Setters replace, and return this data set.
/// </summary>
public sealed class DicomDataset : IEnumerable<DicomElement>
{
    private readonly Dictionary<DicomTag, DicomElement> _elements = [];
    private DicomCharacterSet? _ownCharacterSet;

    public int Count => _elements.Count;

    /// <summary>The character set of this data set's text: its own, or that of the data set it was read within.</summary>
    public DicomCharacterSet CharacterSet => Contains(DicomTag.SpecificCharacterSet)
        ? _ownCharacterSet ??= DicomCharacterSet.FromTerms(Terms())
        : Parent?.CharacterSet ?? DicomCharacterSet.Default;

    internal DicomDataset? Parent { get; init; }

    internal bool HasSignedPixels => GetInt32(DicomTag.PixelRepresentation) is { } sign ? sign == 1 : Parent is { HasSignedPixels: true };

    public DicomElement? this[DicomTag tag] => _elements.GetValueOrDefault(tag);

    public bool Contains(DicomTag tag) => _elements.ContainsKey(tag);

    /// <summary>The value's bytes as they were encoded, padding included.</summary>
    public ReadOnlyMemory<byte> GetBytes(DicomTag tag) => this[tag] is DicomValue value ? value.Buffer.ToMemory() : default;

    /// <summary>All values as text without padding, joined by backslashes.</summary>
    public string? GetString(DicomTag tag) => string.Join('\\', GetStrings(tag)) is { Length: > 0 } text ? text : null;

    /// <summary>Each value as text without padding. Binary numbers are written out.</summary>
    public string[] GetStrings(DicomTag tag) => this[tag] switch
    {
        DicomValue { Buffer.Length: > DicomLimits.MaxTextBytes } => [],
        DicomValue value when value.VR.IsText() || value.VR == DicomVR.UN =>
            TextValues.Decode(value, value.VR.UsesCharacterSet() || value.VR == DicomVR.UN ? CharacterSet : DicomCharacterSet.Default),
        DicomValue value => Array.ConvertAll(NumberValues.Decode(value), number => number.ToString(CultureInfo.InvariantCulture)),
        _ => [],
    };

    /// <summary>Every value of a binary or decimal number element, or none unless all are finite numbers.</summary>
    public double[] GetDoubles(DicomTag tag) => this[tag] is DicomValue value ? NumberValues.Decode(value) : [];

    public double? GetDouble(DicomTag tag, int index = 0) => GetDoubles(tag) is var numbers && index < numbers.Length ? numbers[index] : null;

    public int? GetInt32(DicomTag tag, int index = 0) => GetDouble(tag, index) is >= int.MinValue and <= int.MaxValue and var number ? (int)Math.Round(number) : null;

    public IReadOnlyList<DicomDataset> GetSequence(DicomTag tag) => this[tag] is DicomSequence sequence ? sequence.Items : [];

    /// <summary>The first item of a sequence.</summary>
    public DicomDataset? GetItem(DicomTag tag) => GetSequence(tag) is [var first, ..] ? first : null;

    public DicomDataset Set(DicomElement element)
    {
        _elements[element.Tag] = element;
        _ownCharacterSet = null;
        return this;
    }

    /// <summary>Sets text, in the dictionary's VR and this data set's character set. An empty string makes an empty element of any VR.</summary>
    public DicomDataset Set(DicomTag tag, params ReadOnlySpan<string> values) => Set(tag, DicomDictionary.VROf(tag, HasSignedPixels), values);

    public DicomDataset Set(DicomTag tag, DicomVR vr, params ReadOnlySpan<string> values) => (vr, string.Join('\\', values)) switch
    {
        (DicomVR.SQ, "") => SetSequence(tag),
        (_, var text) when text == "" || vr.IsText() => SetBytes(tag, vr, TextValues.Encode(text, vr, CharacterSet)),
        _ => throw new ArgumentException($"{tag} with VR {vr} does not hold text.", nameof(values)),
    };

    /// <summary>Sets numbers in the dictionary's VR. A DS keeps as many digits as fit its 16 bytes; US or SS follows Pixel Representation.</summary>
    [OverloadResolutionPriority(1)] // Otherwise a leading 0 would be taken for a VR.
    public DicomDataset Set(DicomTag tag, params ReadOnlySpan<double> values) => Set(tag, DicomDictionary.VROf(tag, HasSignedPixels), values);

    public DicomDataset Set(DicomTag tag, DicomVR vr, params ReadOnlySpan<double> values) => SetBytes(tag, vr, NumberValues.Encode(values, vr));

    /// <summary>Sets little-endian bytes or encoded text, without copying. An odd length is padded on writing.</summary>
    public DicomDataset SetBytes(DicomTag tag, DicomVR vr, ReadOnlyMemory<byte> bytes) => Set(new DicomValue(tag, vr, DicomBuffer.From(bytes)));

    public DicomDataset SetSequence(DicomTag tag, params IEnumerable<DicomDataset> items) => Set(new DicomSequence(tag, [.. items]));

    public DicomDataset Remove(params ReadOnlySpan<DicomTag> tags)
    {
        foreach (var tag in tags)
        {
            _elements.Remove(tag);
        }

        return this;
    }

    /// <summary>A copy that can be changed at any depth. The values' bytes are shared.</summary>
    public DicomDataset Clone() => CloneWithin(Parent);

    /// <summary>Enumerates a snapshot, so the data set may be changed meanwhile.</summary>
    public IEnumerator<DicomElement> GetEnumerator()
    {
        List<DicomElement> snapshot = [.. _elements.Values];
        snapshot.Sort((first, second) => first.Tag.Number.CompareTo(second.Tag.Number));
        return snapshot.GetEnumerator();
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private string[] Terms() =>
        this[DicomTag.SpecificCharacterSet] is DicomValue { Buffer.Length: < 1024 } terms ? TextValues.Decode(terms, DicomCharacterSet.Default) : [];

    private DicomDataset CloneWithin(DicomDataset? parent)
    {
        var clone = new DicomDataset { Parent = parent };
        foreach (var element in _elements.Values)
        {
            clone.Set(element is DicomSequence sequence ? sequence with { Items = [.. sequence.Items.Select(item => item.CloneWithin(clone))] } : element);
        }

        return clone;
    }
}
