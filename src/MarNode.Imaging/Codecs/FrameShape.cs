namespace MarNode.Imaging.Codecs;

/// <summary>What the Image Pixel module says that one frame holds.</summary>
internal sealed record FrameShape(int Rows, int Columns, int SamplesPerPixel, int BitsAllocated)
{
    /// <summary>Whether a colour frame holds one colour after the other rather than pixel after pixel.</summary>
    public bool IsPlanar { get; init; }

    public bool IsSigned { get; init; }

    public int BytesPerSample => BitsAllocated / 8;

    public int Samples => Rows * Columns * SamplesPerPixel;

    public int Bytes => Samples * BytesPerSample;
}
