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

    public float ToHu(int value) => (value * (float)Slope) + (float)Intercept;

    /// <summary>The nearest value that can be stored. A tie goes to the higher HU, whatever the sign of the slope.</summary>
    public int FromHu(float hu) => float.IsNaN(hu)
        ? throw new ArgumentException("A pixel is not a number.", nameof(hu))
        : (int)Math.Clamp(Math.Sign(Slope) * Math.Floor(((hu - Intercept) / Math.Abs(Slope)) + 0.5), Lowest, Highest);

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

    /// <summary>Makes each 16-bit word of a frame its plain value, with the sign extended. It works in place where it can.</summary>
    public byte[] Normalize(byte[] frame)
    {
        var bytes = BitsAllocated == 8 ? MemoryMarshal.AsBytes(Array.ConvertAll(frame, value => (ushort)value).AsSpan()).ToArray() : frame;
        var words = MemoryMarshal.Cast<byte, short>(bytes.AsSpan());
        TensorPrimitives.ShiftLeft(words, 15 - HighBit, words);
        if (IsSigned)
        {
            TensorPrimitives.ShiftRightArithmetic(words, 16 - BitsStored, words);
        }
        else
        {
            TensorPrimitives.ShiftRightLogical(words, 16 - BitsStored, words);
        }

        return bytes;
    }

    /// <summary><see cref="ToHu(int)"/> for a whole normalized frame.</summary>
    public float[] ToHu(ReadOnlySpan<byte> frame)
    {
        var hu = GC.AllocateUninitializedArray<float>(frame.Length / sizeof(short));
        if (IsSigned)
        {
            TensorPrimitives.ConvertTruncating<short, float>(MemoryMarshal.Cast<byte, short>(frame), hu);
        }
        else
        {
            TensorPrimitives.ConvertTruncating<ushort, float>(MemoryMarshal.Cast<byte, ushort>(frame), hu);
        }

        TensorPrimitives.Multiply(hu, (float)Slope, hu);
        TensorPrimitives.Add(hu, (float)Intercept, hu);
        return hu;
    }

    /// <summary>Sets a normalized frame as the pixel data, and the attributes that describe its bits.</summary>
    public void SetPixelData(DicomDataset image, byte[] frame)
    {
        var bits = Math.Max(BitsStored, FewestCtBits);
        image.Set(DicomTag.BitsAllocated, 16).Set(DicomTag.BitsStored, bits).Set(DicomTag.HighBit, bits - 1)
            .Set(DicomTag.PixelRepresentation, IsSigned ? 1 : 0)
            .SetBytes(DicomTag.PixelData, DicomVR.OW, frame);
    }
}
