using MarNode.Tomography;

namespace MarNode.Correction.Rays;

/// <summary>
/// Makes some neighbouring slices of a volume that is never held whole. It may use the projector's loop.
/// </summary>
internal delegate Image[] SlabSource(int first, int count);
