using System.Runtime.InteropServices;
using MarNode.Correction;
using MarNode.Dicom;
using MarNode.Tomography;

namespace MarNode.Imaging.Pixels;

/// <summary>The stored values of one slice: the way to HU, and back.</summary>
internal sealed class StoredPixels
{
    /// <summary>The bottom of the common scale. A correction takes no pixel further down, where it would pass for padding.</summary>
    private const float AirFloorHu = -1024;

    private readonly byte[] _frame;
    private readonly PixelFormat _format;
    private readonly Padding _padding;

    /// <summary>Takes <paramref name="frame"/> over.</summary>
    public StoredPixels(DicomDataset image, ImageGrid grid, byte[] frame)
    {
        _format = PixelFormat.Of(image);
        _padding = new Padding(image, _format);
        _frame = _format.Normalize(frame);
        var hu = new Image(grid, _format.ToHu(_frame));
        var outside = _padding.Find(hu);
        if (outside is not null)
        {
            DimBrightPadding(hu.Pixels, outside);
        }

        Slice = new CtSlice(hu, outside, _format.FloorHu, _format.CeilingHu);
    }

    public CtSlice Slice { get; }

    /// <summary>Makes <paramref name="hu"/> the pixel data of <paramref name="image"/>, on the source's scale and with the source's padding.</summary>
    public void Store(Image hu, DicomDataset image) => _format.SetPixelData(image, ReferenceEquals(hu, Slice.Hu) ? _frame : Quantize(hu.Pixels));

    /// <summary>Nothing that reads the slice should mistake its padding for bone or metal.</summary>
    private static void DimBrightPadding(float[] hu, Mask outside)
    {
        for (var i = 0; i < hu.Length; i++)
        {
            if (outside[i] && hu[i] > 0)
            {
                hu[i] = AirFloorHu;
            }
        }
    }

    private byte[] Quantize(float[] hu)
    {
        var frame = (byte[])_frame.Clone();
        var before = Slice.Hu.Pixels;
        var outside = Slice.Padding;
        var words = MemoryMarshal.Cast<byte, ushort>(frame.AsSpan());
        for (var i = 0; i < words.Length; i++)
        {
            if (hu[i] != before[i] && outside?[i] != true)
            {
                var floorHu = Math.Min(before[i], AirFloorHu);
                var stored = _format.FromHu(Math.Max(hu[i], floorHu));
                words[i] = (ushort)AvoidPadding(stored, source: _format.FromBits(words[i]));
            }
        }

        return frame;
    }

    /// <summary>Steps back towards the source's value while a dark result would be shown as padding.</summary>
    private int AvoidPadding(int value, int source)
    {
        while (value != source && _format.ToHu(value) is <= AirFloorHu and var hu && _padding.IsDeclared(hu))
        {
            value += Math.Sign(source - value);
        }

        return value;
    }
}
