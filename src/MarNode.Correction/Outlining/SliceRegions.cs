using MarNode.Tomography;

namespace MarNode.Correction.Outlining;

/// <summary>Where a corrected slice is not to be read as tissue. The two masks share no pixel.</summary>
/// <param name="Metal">The implant without its bloom.</param>
/// <param name="Uncertain">The part of the body whose corrected value may be wrong by 100 HU or more.</param>
/// <param name="MetalIsClipped">Whether the metal reaches the top of a 12-bit scale.</param>
public sealed record SliceRegions(Mask Metal, Mask Uncertain, bool MetalIsClipped);
