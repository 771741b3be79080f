using System.Buffers.Binary;
using MarNode.Dicom;

namespace MarNode.Imaging.Codecs;

/// <summary>What the Image Pixel module says that one frame holds.</summary>
internal sealed record FrameShape(int Rows, int Columns, int SamplesPerPixel, int BitsAllocated)
{
    /// <summary>Whether a colour frame holds one colour after the other rather than pixel after pixel.</summary>
    public bool IsPlanar { get; init; }

    public bool IsSigned { get; init; }

    public int BitsStored { get; init; }

    public int BytesPerSample => BitsAllocated / 8;

    public int Samples => Rows * Columns * SamplesPerPixel;

    public int Bytes => Samples * BytesPerSample;

    /// <summary>Checks a compressed frame's own header, before anything is allocated for it.</summary>
    public void Expect(int columns, int rows, int components, int precision)
    {
        if ((columns, rows, components) != (Columns, Rows, SamplesPerPixel) || precision < 1 || precision > BitsAllocated || BitsAllocated > 16)
        {
            throw new DicomFormatException(
                $"The compressed frame has {columns} x {rows} pixels with {components} x {precision} bits, but the header describes {this}.");
        }
    }

    /// <summary>Lays out samples that a codec gave pixel after pixel. Codecs know no sign, so one that is the top bit of their precision is extended.</summary>
    public byte[] Pack(ReadOnlySpan<ushort> samples, int precision)
    {
        var frame = new byte[Bytes];
        var pixels = Rows * Columns;
        var spareBits = IsSigned && precision == BitsStored ? 32 - precision : 0;
        for (var component = 0; component < SamplesPerPixel; component++)
        {
            var (target, step) = IsPlanar ? (component * pixels, 1) : (component, SamplesPerPixel);
            for (var source = component; source < samples.Length; source += SamplesPerPixel, target += step)
            {
                var sample = samples[source] << spareBits >> spareBits;
                if (BitsAllocated == 8)
                {
                    frame[target] = (byte)sample;
                }
                else
                {
                    BinaryPrimitives.WriteInt16LittleEndian(frame.AsSpan(2 * target), (short)sample);
                }
            }
        }

        return frame;
    }

    public override string ToString() => $"{Columns} x {Rows} pixels with {SamplesPerPixel} x {BitsAllocated} bits";
}
