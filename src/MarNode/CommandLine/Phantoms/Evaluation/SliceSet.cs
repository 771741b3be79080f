using MarNode.Tomography;

namespace MarNode.CommandLine.Phantoms.Evaluation;

/// <summary>One position in every series that is compared. The first image is the scan.</summary>
internal sealed record SliceSet(IReadOnlyList<Image> Images, Image? Truth, Mask Metal, Mask Unpadded);
