using MarNode.Tomography;

namespace MarNode.Correction;

/// <summary>A slice as the scanner stored it.</summary>
/// <param name="Hu">The pixels. For pixels that are not square, the grid holds the geometric mean of the two spacings.</param>
/// <param name="Padding">The pixels outside the reconstructed field, whatever value they hold; null if there are none.</param>
/// <param name="FloorHu">The lowest value that the file can hold.</param>
/// <param name="CeilingHu">The highest value that the file can hold. The scanner may have clipped below it.</param>
public sealed record CtSlice(Image Hu, Mask? Padding = null, float FloorHu = float.MinValue, float CeilingHu = float.MaxValue);
