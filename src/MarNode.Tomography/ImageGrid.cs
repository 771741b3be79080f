namespace MarNode.Tomography;

/// <summary>Square pixels centred on the axis of rotation, with x along a row and y down the image.</summary>
public sealed record ImageGrid(int Width, int Height, double PixelMm)
{
    public double XMm(double column) => (column - (Width - 1) / 2.0) * PixelMm;

    public double YMm(double row) => (row - (Height - 1) / 2.0) * PixelMm;

    /// <summary>The pixels further from the axis than a radius.</summary>
    internal Mask Beyond(double radiusMm)
    {
        var beyond = new Mask(Width, Height);
        for (var y = 0; y < Height; y++)
        {
            var squared = radiusMm * radiusMm - YMm(y) * YMm(y);
            var side = squared <= 0 ? (Width + 1) / 2 : (int)Math.Max(Math.Ceiling((Width - 1) / 2.0 - Math.Sqrt(squared) / PixelMm), 0);
            beyond.Add(new PixelRun(y, 0, side));
            beyond.Add(new PixelRun(y, Width - side, Width));
        }

        return beyond;
    }
}
