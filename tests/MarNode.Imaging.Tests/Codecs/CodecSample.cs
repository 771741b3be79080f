using MarNode.Dicom;
using MarNode.Imaging.Codecs;

namespace MarNode.Imaging.Tests.Codecs;

/// <summary>An image with flat, smooth, noisy and extreme regions, and what other programs' codecs make of it.</summary>
internal sealed class CodecSample : IDisposable
{
    private readonly TempFolder _folder = new();

    /// <summary><paramref name="kind"/> is "signed16", "signed12", "unsigned12", "grey8", "rgb" or "planar".</summary>
    public CodecSample(string kind, int frames = 1, int columns = 77, int rows = 50)
    {
        var (colours, signed) = (kind is "rgb" or "planar" ? 3 : 1, kind.StartsWith("signed", StringComparison.Ordinal));
        var bits = kind switch { "signed16" => 16, "signed12" or "unsigned12" => 12, _ => 8 };
        var (random, top) = (new Random(1), (1 << bits) - 1);
        var samples = Enumerable.Range(0, frames * rows * columns * colours).Select(i =>
        {
            var (x, y) = (i / colours % columns, i / colours / columns);
            var value = (y % rows * 5 / rows) switch
            {
                0 => x == 60 && y % 3 == 0 ? random.Next(9) : 0,
                1 => (x * 3 + y * 5 + i % colours * 40) % top,
                2 => top / 3 + random.Next(12),
                3 => random.Next(top + 1),
                _ => random.Next(3) * (top + 1) / 2 - x % 2,
            };
            return Math.Clamp(value, 0, top) - (signed ? (top + 1) / 2 : 0);
        });
        Pixels = [.. samples.SelectMany(sample => BitConverter.GetBytes((short)sample).Take(bits == 8 ? 1 : 2))];
        var dataset = new DicomDataset()
            .Set(DicomTag.SOPClassUID, bits > 8 ? "1.2.840.10008.5.1.4.1.1.7.3" : colours == 3 ? "1.2.840.10008.5.1.4.1.1.7.4" : "1.2.840.10008.5.1.4.1.1.7.2")
            .Set(DicomTag.SOPInstanceUID, "1.2.3").Set(DicomTag.NumberOfFrames, frames).Set(DicomTag.Rows, rows).Set(DicomTag.Columns, columns)
            .Set(DicomTag.SamplesPerPixel, colours).Set(DicomTag.PhotometricInterpretation, colours == 3 ? "RGB" : "MONOCHROME2")
            .Set(DicomTag.BitsAllocated, bits == 8 ? 8 : 16).Set(DicomTag.BitsStored, bits).Set(DicomTag.HighBit, bits - 1).Set(DicomTag.PixelRepresentation, signed ? 1 : 0)
            .SetBytes(DicomTag.PixelData, bits == 8 ? DicomVR.OB : DicomVR.OW, Pixels);
        new DicomFile(colours == 3 ? dataset.Set(DicomTag.PlanarConfiguration, kind == "planar" ? 1 : 0) : dataset).Save(_folder["plain"]);
    }

    public byte[] Pixels { get; }

    public static byte[] Decode(DicomFile file) => PixelFrames.Of(file) is var frames ? [.. Enumerable.Range(0, frames.Count).SelectMany(frames.Decode)] : [];

    /// <summary>Runs a converter such as "dcmcjpeg +el" on the plain file.</summary>
    public Task<DicomFile> EncodeAsync(string command) => ConvertAsync(command, "plain", "encoded");

    /// <summary>Runs a converter on the encoded file.</summary>
    public Task<DicomFile> DecodeAsync(string command) => ConvertAsync(command, "encoded", "decoded");

    public void Dispose() => _folder.Dispose();

    private async Task<DicomFile> ConvertAsync(string command, string from, string to)
    {
        var words = command.Split(' ');
        (await ProcessResult.RunAsync(Require.Program(words[0], words[0] == "gdcmconv" ? "libgdcm-tools" : "dcmtk"), [.. words[1..], _folder[from], _folder[to]])).Succeeded();
        return DicomFile.Open(_folder[to]);
    }
}
