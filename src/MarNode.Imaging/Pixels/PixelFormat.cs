using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using MarNode.Dicom;

namespace MarNode.Imaging.Pixels;

/// <summary>How an image stores its values (PS3.3 C.7.6.3), and how they become HU (C.8.2.1).</summary>
internal sealed record PixelFormat(int BitsAllocated, int BitsStored, int HighBit, bool IsSigned, double Slope, double Intercept)
{
    /// <summary>The fewest bits that a CT image may store (PS3.3 C.8.2.1.1.5).</summary>
    private const int FewestCtBits = 12;

    public int Lowest => IsSigned ? -(1 << (BitsStored - 1)) : 0;

    public int Highest => Lowest + (1 << BitsStored) - 1;

    public float FloorHu => Math.Min(ToHu(Lowest), ToHu(Highest));

    public float CeilingHu => Math.Max(ToHu(Lowest), ToHu(Highest));

    public static PixelFormat Of(DicomDataset image)
    {
        var allocated = image.GetInt32(DicomTag.BitsAllocated) ?? 16;
        var stored = image.GetInt32(DicomTag.BitsStored) is > 0 and var bits && bits <= allocated ? bits : allocated;
        var high = image.GetInt32(DicomTag.HighBit) is { } bit && bit >= stored && bit < allocated ? bit : stored - 1;
        return new PixelFormat(
            allocated,
            stored,
            high,
            image.GetInt32(DicomTag.PixelRepresentation) == 1,
            image.GetDouble(DicomTag.RescaleSlope) ?? 1,
            image.GetDouble(DicomTag.RescaleIntercept) ?? 0);
    }

    public float ToHu(int value) => (float)((value * Slope) + Intercept);

    /// <summary>The nearest value that can be stored.</summary>
    public int FromHu(float hu) => float.IsNaN(hu)
        ? throw new ArgumentException("A pixel is not a number.", nameof(hu))
        : (int)Math.Clamp(Math.Floor(((hu - Intercept) / Slope) + 0.5), Lowest, Highest);

    /// <summary>The value that the low bits of a word stand for, whatever lies above them.</summary>
    public int FromBits(int bits) => ((bits - Lowest) & ((1 << BitsStored) - 1)) + Lowest;

    /// <summary>A lossy codec that coded all 16 bits rings past the stored range beside metal. Taken for junk bits, that would turn metal into air.</summary>
    public void ClipOvershoot(Span<byte> frame)
    {
        if (BitsAllocated != 16 || HighBit != BitsStored - 1)
        {
            return;
        }

        var words = MemoryMarshal.Cast<byte, ushort>(frame);
        var signedWords = MemoryMarshal.Cast<byte, short>(frame);
        if (!IsSigned)
        {
            TensorPrimitives.Min(words, (ushort)Highest, words);
        }
        else if (TensorPrimitives.Min<short>(signedWords) < 0)
        {
            // Without a negative word the sign may not have been extended, and what seems too high is then negative.
            TensorPrimitives.Clamp<short>(signedWords, (short)Lowest, (short)Highest, signedWords);
        }
    }

    public int[] Unpack(ReadOnlySpan<byte> frame, int pixelCount)
    {
        var values = GC.AllocateUninitializedArray<int>(pixelCount);
        var words = MemoryMarshal.Cast<byte, ushort>(frame);
        var shift = HighBit + 1 - BitsStored;
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = FromBits((BitsAllocated == 8 ? frame[i] : words[i]) >> shift);
        }

        return values;
    }

    /// <summary>Sets the pixel data, as the 16-bit words of a CT image, and the attributes that describe its bits.</summary>
    public void Pack(ReadOnlySpan<int> values, DicomDataset image)
    {
        var bytes = GC.AllocateUninitializedArray<byte>(values.Length * sizeof(ushort));
        var words = MemoryMarshal.Cast<byte, ushort>(bytes.AsSpan());
        for (var i = 0; i < values.Length; i++)
        {
            words[i] = (ushort)values[i];
        }

        var bits = Math.Max(BitsStored, FewestCtBits);
        image.Set(DicomTag.BitsAllocated, 16).Set(DicomTag.BitsStored, bits).Set(DicomTag.HighBit, bits - 1)
            .Set(DicomTag.PixelRepresentation, IsSigned ? 1 : 0)
            .SetBytes(DicomTag.PixelData, DicomVR.OW, bytes);
    }
}
