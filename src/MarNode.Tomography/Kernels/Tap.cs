namespace MarNode.Tomography.Kernels;

/// <summary>One term of a <see cref="ShiftedSum"/>: where in the source it starts, and its weight.</summary>
internal readonly record struct Tap(int Offset, float Weight);
