using MarNode.Correction;
using MarNode.Dicom;
using MarNode.Tomography;

namespace MarNode.Imaging.Pixels;

/// <summary>The stored values of one slice: the way to HU, and back.</summary>
internal sealed class StoredPixels
{
    /// <summary>The bottom of the common scale. A correction takes no pixel further down, where it would pass for padding.</summary>
    private const float AirFloorHu = -1024;

    private readonly int[] _values;
    private readonly PixelFormat _format;
    private readonly Padding _padding;

    public StoredPixels(DicomDataset image, ImageGrid grid, ReadOnlySpan<byte> frame)
    {
        _format = PixelFormat.Of(image);
        _padding = new Padding(image, _format);
        _values = _format.Unpack(frame, grid.Width * grid.Height);
        var outside = _padding.Find(_values, grid.Width, grid.Height);
        var hu = GC.AllocateUninitializedArray<float>(_values.Length);
        for (var i = 0; i < hu.Length; i++)
        {
            hu[i] = _format.ToHu(_values[i]);
            if (hu[i] > 0 && outside is not null && outside.Values[i])
            {
                hu[i] = AirFloorHu;
            }
        }

        Slice = new CtSlice(new Image(grid, hu), outside, _format.FloorHu, _format.CeilingHu);
    }

    public CtSlice Slice { get; }

    /// <summary>Makes <paramref name="hu"/> the pixel data of <paramref name="image"/>, on the source's scale and with the source's padding.</summary>
    public void Store(Image hu, DicomDataset image) => _format.Pack(ReferenceEquals(hu, Slice.Hu) ? _values : Quantize(hu), image);

    private int[] Quantize(Image hu)
    {
        var (values, before) = ((int[])_values.Clone(), Slice.Hu.Pixels);
        for (var i = 0; i < values.Length; i++)
        {
            if (Slice.Padding is { } outside && outside.Values[i])
            {
                continue;
            }

            var value = _format.FromHu(Math.Max(hu.Pixels[i], Math.Min(before[i], AirFloorHu)));
            while (value != _values[i] && _padding.IsDeclared(value) && _format.ToHu(value) <= AirFloorHu)
            {
                value += Math.Sign(_values[i] - value);
            }

            values[i] = value;
        }

        return values;
    }
}
