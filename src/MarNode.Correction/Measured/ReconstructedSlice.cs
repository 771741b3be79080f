namespace MarNode.Correction.Measured;

/// <summary>A slice made from projections.</summary>
/// <param name="Result">The image, and what was done for it.</param>
/// <param name="MetalAreaMm2">The metal in the whole scan field, inside the image or not.</param>
/// <param name="Warnings">What a reader of the image should know about the data.</param>
internal sealed record ReconstructedSlice(SliceCorrection Result, double MetalAreaMm2, IReadOnlyList<string> Warnings);
