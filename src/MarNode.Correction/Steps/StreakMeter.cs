using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Steps;

/// <summary>
/// The streak level of a slice: the typical step from one pixel to the next in the body within 50 mm of metal, as the geometric mean
/// of <see cref="LogGradient"/>. Noise and anatomy keep it above zero, so it compares versions of one slice and nothing else.
/// </summary>
internal sealed class StreakMeter
{
    private const double ReachMm = 50;

    private readonly LogGradient _logGradient;
    private readonly Mask _counted;

    public StreakMeter(Image image, Mask metal)
    {
        var readable = image.Pixels.Above(image.Width, TensorPrimitives.Min(image.Pixels)).Except(metal.Dilate(3));
        var body = image.BlurredAbove(3, Attenuation.Water / 2).And(readable);
        _logGradient = new LogGradient(readable, new float[image.Pixels.Length]);
        _counted = metal.IsEmpty ? body : body.And(metal.Dilate(Math.Min(ReachMm / image.PixelMm, image.Width)));
        Before = Measure(image);
    }

    /// <summary>The level of the uncorrected slice.</summary>
    public double Before { get; }

    /// <summary>The level in HU, or zero if the slice has no tissue.</summary>
    public double Measure(Image image)
    {
        using var space = new Workspace();
        var values = space.Take(image.Pixels.Length).Span;
        _logGradient.Smooth(image.Pixels, values);
        _logGradient.Measure(values);
        return _counted.IsEmpty ? 0 : Math.Exp(_counted.MeanOf(values)) - LogGradient.FlatHu;
    }
}
