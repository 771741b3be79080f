namespace MarNode.Tomography.Kernels;

/// <summary>One term of a <see cref="FactoredSum"/>: a position in <see cref="HalfSteps"/>, and its weight.</summary>
internal readonly record struct Shift(long Position, float Weight);
