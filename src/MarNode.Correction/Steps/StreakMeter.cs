using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Steps;

/// <summary>
/// The streak level of a slice: the typical step from one pixel to the next in the body within 50 mm of metal, as the geometric mean
/// of <see cref="Unevenness"/>. Noise and anatomy keep it above zero, so it compares versions of one slice and nothing else.
/// </summary>
internal sealed class StreakMeter
{
    private const double ReachMm = 50;

    private readonly Unevenness _unevenness;
    private readonly float[] _counted;

    public StreakMeter(MetalScan scan)
    {
        var (image, lowest) = (scan.Image, TensorPrimitives.Min(scan.Image.Pixels));
        var readable = image.Where(value => value > lowest).Except(scan.Metal.Dilate(3));
        var body = Blur.Gaussian(image, 3).Where(value => value > Attenuation.Water / 2).And(readable);
        _unevenness = new Unevenness(readable, image.Grid);
        _counted = (scan.Metal.IsEmpty ? body : body.And(scan.Metal.Dilate(Math.Min(ReachMm / image.PixelMm, image.Width)))).ToImage(image.Grid).Pixels;
        Before = Measure(image);
    }

    /// <summary>The level of the uncorrected slice.</summary>
    public double Before { get; }

    /// <summary>The level in HU, or zero if the slice has no tissue.</summary>
    public double Measure(Image image) => TensorPrimitives.Sum(_counted) is var count and > 0
        ? Math.Exp(TensorPrimitives.Dot(Unevenness.Of(_unevenness.Smooth(image)).Pixels, _counted) / count) - Unevenness.FlatHu
        : 0;
}
