using System.Security.Cryptography;
using System.Text;
using MarNode.Dicom;
using MarNode.Imaging.Codecs;
using MarNode.Imaging.Sources;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Series;

/// <summary>
/// A fingerprint of what an image shows and where. It survives what archives do to an object: another transfer syntax,
/// coerced names, and attributes of their own.
/// </summary>
public static class ImageContent
{
    private const int PieceBytes = 1 << 20;

    private static readonly DicomTag[] Numbers =
    [
        Rows, Columns, PixelRepresentation, PixelSpacing, SliceThickness, ImagePositionPatient, ImageOrientationPatient,
        RescaleSlope, RescaleIntercept, InstanceNumber,
    ];

    private static readonly DicomTag[] Words =
        [FrameOfReferenceUID, PatientPosition, Laterality, ImageLaterality, PhotometricInterpretation, ImageType];

    /// <summary>Null if the file cannot be read or decoded.</summary>
    public static string? Of(string path)
    {
        try
        {
            using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
            var file = DicomFile.Open(path);
            if (file.Dataset.Contains(PixelData))
            {
                AddFrames(hash, file);
            }
            else
            {
                AddPrivateValues(hash, file.Dataset);
            }

            return Convert.ToHexStringLower(hash.GetHashAndReset().AsSpan(0, 16));
        }
        catch (Exception exception) when (exception is not OutOfMemoryException)
        {
            // Whatever damaged data does to a decoder, its object must still be forwarded.
            return null;
        }
    }

    private static void AddFrames(IncrementalHash hash, DicomFile file)
    {
        var frames = PixelFrames.Of(file);
        var enhanced = EnhancedFrames.Holds(file.Dataset) ? new EnhancedFrames(file.Dataset) : null;
        for (var index = 0; index < frames.Count; index++)
        {
            var header = enhanced?.Flatten(index + 1) ?? file.Dataset;
            var values = Numbers.Select(tag => string.Join(' ', header.GetDoubles(tag).Select(number => number + 0)))
                .Concat(Words.Select(header.GetString));
            hash.AppendData(Encoding.UTF8.GetBytes(string.Join('\n', values)));
            hash.AppendData(frames.Decode(index));
        }
    }

    /// <summary>Projection data lies in a private block.</summary>
    private static void AddPrivateValues(IncrementalHash hash, DicomDataset dataset)
    {
        var piece = new byte[PieceBytes];
        foreach (var (_, _, buffer) in dataset.OfType<DicomValue>().Where(value => value.Tag.Group % 2 == 1))
        {
            for (var offset = 0L; offset < buffer.Length; offset += PieceBytes)
            {
                var part = piece.AsSpan(0, (int)Math.Min(PieceBytes, buffer.Length - offset));
                buffer.Read(offset, part);
                hash.AppendData(part);
            }
        }
    }
}
