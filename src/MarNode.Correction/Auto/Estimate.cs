namespace MarNode.Correction.Auto;

/// <summary>A guess at the errors in the rays through metal, and the image without them. The solver changes it in place.</summary>
/// <param name="Hardening">The weight of each curve of the <see cref="HardeningModel"/>.</param>
/// <param name="RayErrors">What each ray of the trace is wrong by beyond that.</param>
/// <param name="Image">The slice's pixels less the reconstruction of both.</param>
internal sealed record Estimate(float[] Hardening, Memory<float> RayErrors, Memory<float> Image);
