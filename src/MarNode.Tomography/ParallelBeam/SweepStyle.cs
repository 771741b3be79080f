using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ParallelBeam;

/// <summary>How a <see cref="Sweep"/> trades speed, sharpness and noise.</summary>
/// <param name="SpreadPixels">How far apart the rays of neighbouring profiles may be at the top and bottom of a strip.</param>
/// <param name="Resampler">It undoes part of the blur of the two readings on the way through a profile.</param>
internal sealed record SweepStyle(double SpreadPixels, SincResampler Resampler)
{
    public static SweepStyle Usual { get; } = new(0.5, new SincResampler(HalfSteps.Variance));

    /// <summary>For streaks that are fitted to an image, and must be as sharp as the scanner's.</summary>
    public static SweepStyle Sharp { get; } = new(0.5, new SincResampler(1.6 * HalfSteps.Variance));

    /// <summary>For views with detail finer than the pixels, which shared profiles would scatter around metal. Each view has its own.</summary>
    public static SweepStyle Unshared { get; } = Usual with { SpreadPixels = 0 };
}
