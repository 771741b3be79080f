using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>
/// Judges a correction by measures that it was not fitted to. Beside metal, anatomy can be erased at little cost, which only looks
/// like progress; a real streak also runs on through the soft tissue further out. So only that tissue has a say. Verdicts are
/// <see cref="Cells"/> from 0 to 1 that change gradually with the evidence, so that neighbouring slices get like treatment.
/// </summary>
internal sealed class Referee
{
    private const double SilentMm = 4, ReachMm = 15;
    private const int ThickestPixels = 64;

    /// <summary>No pixel's gain counts for more than this, so that a few erased edges cannot carry the vote.</summary>
    private const float LargestGain = 0.5f;

    private const float TissueFrom = 600, TissueTo = 1150, Fat = 870;

    /// <summary>The mean depth, in HU, by which tissue must lie below fat to be a hint of lost rays, and to be proof.</summary>
    private const float DarkHint = 0.1f, DarkProof = 0.5f;

    private readonly Unevenness _unevenness;
    private readonly Mask _witnesses, _outsideMetal;
    private readonly double _reachPixels;

    public Referee(Scene scene, Workspace space)
    {
        _unevenness = new Unevenness(scene.Readable, space.Take(scene.Image.Pixels.Length));
        _outsideMetal = scene.Readable.Or(scene.Clipped.Except(scene.Rimmed));
        var (depth, margin) = (new Depth(scene.Metal, ThickestPixels), Math.Min(SilentMm / scene.PixelMm, ThickestPixels));
        // Anatomy can be erased as far from metal as that metal is deep.
        var silent = scene.Metal.Dilate(margin + 1);
        for (var level = 3f; level <= depth.Greatest; level *= 1.3f)
        {
            silent = silent.Or(depth.AtLeast(level).Dilate(2 * level + margin));
        }

        _witnesses = scene.Readable.Except(silent);
        _reachPixels = Math.Min(ReachMm / scene.PixelMm, scene.Grid.Width) + depth.Greatest;
    }

    /// <summary>0 where the challenger lowers the tissue's <see cref="Unevenness"/> by <paramref name="doubt"/> or less, 1 from <paramref name="proof"/> on.</summary>
    public Image Smoother(ReadOnlySpan<float> holder, ReadOnlySpan<float> challenger, float doubt, float proof)
    {
        using var space = new Workspace();
        Span<float> gains = Smoothed(holder, space), challenging = Smoothed(challenger, space);
        var tissue = Mask.Within(challenging, _witnesses.Width, TissueFrom, TissueTo);
        _unevenness.Measure(gains);
        _unevenness.Measure(challenging);
        TensorPrimitives.Subtract(gains, challenging, gains);
        TensorPrimitives.Min(gains, LargestGain, gains);
        return Ramp(Cells.Mean(gains, _witnesses.And(tissue), _reachPixels), doubt, proof);
    }

    /// <summary>
    /// 1 where the holder shows values darker than fat in what the challenger shows to be tissue. Bright streaks can be mistaken for
    /// bone, but these cannot be anatomy.
    /// </summary>
    public Image StillDark(ReadOnlySpan<float> holder, ReadOnlySpan<float> challenger)
    {
        using var space = new Workspace();
        var depth = Smoothed(holder, space);
        TensorPrimitives.Subtract(Fat, depth, depth);
        TensorPrimitives.Max(depth, 0, depth);
        return Ramp(Cells.Mean(depth, _outsideMetal.And(Smoothed(challenger, space).Above(_witnesses.Width, Fat - 20)), _reachPixels), DarkHint, DarkProof);
    }

    private static Image Ramp(Image map, float from, float to) => map.Map(value => Math.Clamp((value - from) / (to - from), 0, 1));

    private Span<float> Smoothed(ReadOnlySpan<float> pixels, Workspace space)
    {
        var smoothed = space.Take(pixels.Length).Span;
        _unevenness.Smooth(pixels, smoothed);
        return smoothed;
    }
}
