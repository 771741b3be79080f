namespace MarNode.Tomography;

/// <summary>Square pixels centred on the axis of rotation, with x along a row and y down the image.</summary>
public sealed record ImageGrid(int Width, int Height, double PixelMm)
{
    public double XMm(double column) => (column - (Width - 1) / 2.0) * PixelMm;

    public double YMm(double row) => (row - (Height - 1) / 2.0) * PixelMm;
}
