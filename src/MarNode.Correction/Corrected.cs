using MarNode.Tomography;

namespace MarNode.Correction;

/// <summary>What a pipeline returns: an image on the <see cref="Attenuation"/> scale and, where its name does not say it all, what it did.</summary>
internal readonly record struct Corrected(Image Image, string? Action = null)
{
    public static implicit operator Corrected(Image image) => new(image);
}
