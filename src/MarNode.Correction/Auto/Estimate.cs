using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>A guess at the errors in the rays through metal, and the image without them.</summary>
/// <param name="Hardening">The weight of each curve of the <see cref="HardeningModel"/>.</param>
/// <param name="RayErrors">What each ray of the trace is wrong by beyond that.</param>
/// <param name="Image">The scene's image less the reconstruction of both.</param>
internal sealed record Estimate(float[] Hardening, float[] RayErrors, Image Image)
{
    public Estimate Copy() => new([.. Hardening], [.. RayErrors], Image.Clone());
}
