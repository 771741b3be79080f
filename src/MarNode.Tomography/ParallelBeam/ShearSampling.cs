using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ParallelBeam;

/// <summary>
/// How a <see cref="ShearProjector"/> trades speed, sharpness and noise. The way through a profile interpolates linearly twice,
/// and the resamplers undo the blur of up to those two readings. The amounts are tuned: more gives sharper edges and more noise.
/// </summary>
/// <param name="SpreadPixels">
/// How far apart the rays of neighbouring profiles may be at the top and bottom of a strip. At half a pixel, interpolating
/// between them blurs no more than a reading between <see cref="HalfSteps"/> does.
/// </param>
/// <param name="ToChannels">The resampler of a projection.</param>
/// <param name="ToRays">That of a back projection.</param>
internal sealed record ShearSampling(double SpreadPixels, SincResampler ToChannels, SincResampler ToRays)
{
    /// <summary>Its back projection is the softer, because sharpening there lifts the noise that the ramp filter has raised.</summary>
    public static ShearSampling Usual { get; } = new(0.5, Undoing(readings: 1.3), Undoing(readings: 0.7));

    /// <summary>For streaks that are fitted to an image, and must be as sharp as the scanner's.</summary>
    public static ShearSampling Sharp { get; } = Symmetric(0.5, Undoing(readings: 1.6));

    /// <summary>For views with detail finer than the pixels, which shared profiles would scatter around metal. Each view has its own.</summary>
    public static ShearSampling Unshared { get; } = Symmetric(0, Undoing(readings: 1));

    private static ShearSampling Symmetric(double spreadPixels, SincResampler resampler) => new(spreadPixels, resampler, resampler);

    private static SincResampler Undoing(double readings) => new(readings * HalfSteps.Variance);
}
