using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>
/// Judges a correction on held-out tissue, by measures that it was not fitted to. Beside metal, anatomy can be erased at little
/// cost, which only looks like progress; a real streak also runs on through the soft tissue further out. So only that tissue counts.
/// Each result is a <see cref="CoarseMap"/> that rises gradually from 0 to 1, so that neighbouring slices get like treatment.
/// </summary>
internal sealed class CrossValidation
{
    /// <summary>Even beside the thinnest metal, tissue this close can be erased.</summary>
    private const double ErasableMm = 4;

    /// <summary>The radius of a region with one result. Less follows single implants more closely, and noise too.</summary>
    private const double ReachMm = 15;

    private const int ThickestPixels = 64;

    /// <summary>No pixel's gain counts for more than this, so that a few erased edges cannot decide.</summary>
    private const float LargestGain = 0.5f;

    /// <summary>In HU + 1000: the range of soft tissue under mild streaks, and the lowest value of fat.</summary>
    private const float TissueFrom = 600, TissueTo = 1150, Fat = 870;

    /// <summary>The mean depth, in HU, by which tissue must lie below fat to be a hint of lost rays, and to be proof.</summary>
    private const float DarkHint = 0.1f, DarkProof = 0.5f;

    private readonly LogGradient _logGradient;
    private readonly Mask _heldOut, _outsideMetal;
    private readonly double _reachPixels;

    public CrossValidation(MaskedSlice slice, Workspace space)
    {
        _logGradient = new LogGradient(slice.Readable, space.Take(slice.Image.Pixels.Length));
        _outsideMetal = slice.Readable.Or(slice.Clipped.Except(slice.Rimmed));
        var depth = new DistanceTransform(slice.Metal, ThickestPixels);
        var margin = Math.Min(ErasableMm / slice.PixelMm, ThickestPixels);

        // Anatomy can be erased as far from metal as that metal is deep.
        var erasable = slice.Metal.Dilate(margin + 1);
        for (var level = 3f; level <= depth.Greatest; level *= 1.3f)
        {
            erasable = erasable.Or(depth.AtLeast(level).Dilate(2 * level + margin));
        }

        _heldOut = slice.Readable.Except(erasable);
        _reachPixels = Math.Min(ReachMm / slice.PixelMm, slice.Grid.Width) + depth.Greatest;
    }

    /// <summary>
    /// 0 where the candidate lowers the tissue's <see cref="LogGradient"/> by <paramref name="noneUpTo"/> or less, and 1 from
    /// <paramref name="fullFrom"/> on.
    /// </summary>
    public Image Smoother(ReadOnlySpan<float> current, ReadOnlySpan<float> candidate, float noneUpTo, float fullFrom)
    {
        using var space = new Workspace();
        Span<float> gains = Smoothed(current, space), candidateGradient = Smoothed(candidate, space);
        var tissue = Mask.Within(candidateGradient, _heldOut.Width, TissueFrom, TissueTo);
        _logGradient.Measure(gains);
        _logGradient.Measure(candidateGradient);
        TensorPrimitives.Subtract(gains, candidateGradient, gains);
        TensorPrimitives.Min(gains, LargestGain, gains);
        return Ramp(CoarseMap.Mean(gains, _heldOut.And(tissue), _reachPixels), noneUpTo, fullFrom);
    }

    /// <summary>
    /// 1 where the current image shows values darker than fat in what the candidate shows to be tissue. Bright streaks can be mistaken for
    /// bone, but these cannot be anatomy.
    /// </summary>
    public Image StillDark(ReadOnlySpan<float> current, ReadOnlySpan<float> candidate)
    {
        using var space = new Workspace();
        var depth = Smoothed(current, space);
        TensorPrimitives.Subtract(Fat, depth, depth);
        TensorPrimitives.Max(depth, 0, depth);
        var tissue = _outsideMetal.And(Smoothed(candidate, space).Above(_heldOut.Width, Fat - 20));
        return Ramp(CoarseMap.Mean(depth, tissue, _reachPixels), DarkHint, DarkProof);
    }

    private static Image Ramp(Image map, float from, float to) => map.Map(value => Math.Clamp((value - from) / (to - from), 0, 1));

    private Span<float> Smoothed(ReadOnlySpan<float> pixels, Workspace space)
    {
        var smoothed = space.Take(pixels.Length).Span;
        _logGradient.Smooth(pixels, smoothed);
        return smoothed;
    }
}
