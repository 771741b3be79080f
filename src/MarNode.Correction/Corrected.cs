using MarNode.Correction.Outlining;
using MarNode.Tomography;

namespace MarNode.Correction;

/// <summary>What a pipeline returns: an image on the <see cref="Attenuation"/> scale and, where its name does not say it all, what it did.</summary>
/// <remarks><c>Metal</c> is the pipeline's own outline of the metal, if it has one. It is put back in place of the detector's.</remarks>
internal readonly record struct Corrected(Image Image, string? Action = null, Mask? Metal = null)
{
    /// <summary>What the pipeline knows of its own result, if anything.</summary>
    public RegionEstimate? Estimate { get; init; }

    /// <inheritdoc cref="SliceCorrection.Settings"/>
    public string? Settings { get; init; }

    public bool IsUnchanged => Action?.StartsWith("unchanged", StringComparison.Ordinal) == true;

    public static implicit operator Corrected(Image image) => new(image);
}
