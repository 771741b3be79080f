namespace MarNode.Correction.Detection;

/// <summary>The metal of a stack of slices.</summary>
/// <param name="Slices">One entry per slice, in the stack's order. All are empty when the stack needs no correction.</param>
/// <param name="Finding">What was found, or why it does not count, as a phrase for reports.</param>
/// <param name="VolumeMm3">The volume of the metal as the image shows it, which blur enlarges.</param>
public sealed record StackMetal(IReadOnlyList<SliceMetal> Slices, string Finding, double VolumeMm3)
{
    /// <summary>Whether the stack warrants a corrected series.</summary>
    public bool HasMetal => Slices.Any(slice => slice.PixelCount > 0);
}
