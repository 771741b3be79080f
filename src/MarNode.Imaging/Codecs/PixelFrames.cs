using MarNode.Dicom;

namespace MarNode.Imaging.Codecs;

/// <summary>The frames of an image in any supported transfer syntax, read and decoded one at a time. Safe for concurrent use.</summary>
internal sealed class PixelFrames
{
    /// <summary>The largest decoded frame: 8192 by 8192 pixels of 16 bits.</summary>
    private const int MaxFrameBytes = 128 << 20;

    private readonly Func<int, byte[]> _decode;

    private PixelFrames(FrameShape shape, int count, Func<int, byte[]> decode) => (Shape, Count, _decode) = (shape, count, decode);

    public int Count { get; }

    public int Rows => Shape.Rows;

    public int Columns => Shape.Columns;

    public int SamplesPerPixel => Shape.SamplesPerPixel;

    public int BitsAllocated => Shape.BitsAllocated;

    internal FrameShape Shape { get; }

    public static bool CanDecode(DicomTransferSyntax syntax) => !syntax.IsEncapsulated || FrameDecoders.For(syntax) is not null;

    /// <exception cref="DicomFormatException">The pixel data is missing, short, too large, or in a syntax that cannot be decoded.</exception>
    public static PixelFrames Of(DicomFile file)
    {
        var dataset = file.Dataset;
        var syntax = file.TransferSyntax;
        var pixels = dataset[DicomTag.PixelData];
        var decoder = FrameDecoders.For(syntax);
        if (decoder is null && (syntax.IsEncapsulated || pixels is DicomFragmentSequence))
        {
            throw new DicomFormatException($"Compressed pixel data in {syntax} cannot be decoded.");
        }

        var shape = ShapeOf(dataset);
        var count = Math.Max(1, dataset.GetInt32(DicomTag.NumberOfFrames) ?? 1);
        switch (pixels)
        {
            case DicomFragmentSequence fragments:
                var compressed = new CompressedFrames(fragments, count);
                return new PixelFrames(shape, count, index => decoder!(compressed.Read(index), shape));
            case DicomValue { Buffer: var plain } when plain.Length >= (long)count * shape.Bytes:
                return new PixelFrames(shape, count, index => ReadPlain(plain, shape, index));
            case DicomValue { Buffer: var plain }:
                throw new DicomFormatException($"The pixel data holds {plain.Length} bytes, fewer than the {(long)count * shape.Bytes} that its header describes.");
            default:
                throw new DicomFormatException("The object has no pixel data.");
        }
    }

    /// <summary>The bytes that an uncompressed little-endian file would hold for this frame.</summary>
    /// <exception cref="DicomFormatException">The frame is corrupt.</exception>
    public byte[] Decode(int index)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)Count, nameof(index));
        return _decode(index);
    }

    private static byte[] ReadPlain(DicomBuffer pixels, FrameShape shape, int index)
    {
        var frame = GC.AllocateUninitializedArray<byte>(shape.Bytes);
        pixels.Read((long)index * frame.Length, frame);
        return frame;
    }

    private static FrameShape ShapeOf(DicomDataset dataset)
    {
        var shape = new FrameShape(
            dataset.GetInt32(DicomTag.Rows) ?? 0,
            dataset.GetInt32(DicomTag.Columns) ?? 0,
            dataset.GetInt32(DicomTag.SamplesPerPixel) ?? 1,
            dataset.GetInt32(DicomTag.BitsAllocated) ?? 0)
        {
            IsPlanar = dataset.GetInt32(DicomTag.PlanarConfiguration) == 1,
            IsSigned = dataset.GetInt32(DicomTag.PixelRepresentation) == 1,
            BitsStored = dataset.GetInt32(DicomTag.BitsStored) ?? 0,
        };
        var hasSize = shape is { Rows: > 0 and <= ushort.MaxValue, Columns: > 0 and <= ushort.MaxValue };
        if (!hasSize || shape is not { SamplesPerPixel: 1 or 3, BitsAllocated: 8 or 16 or 32 })
        {
            throw new DicomFormatException($"An image of {shape} cannot be decoded.");
        }

        var bytes = (long)shape.Rows * shape.Columns * shape.SamplesPerPixel * shape.BytesPerSample;
        return bytes <= MaxFrameBytes
            ? shape
            : throw new DicomFormatException($"An image of {shape} passes the limit of {MaxFrameBytes >> 20} MiB for a frame.");
    }
}
