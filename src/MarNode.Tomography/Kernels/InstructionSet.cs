namespace MarNode.Tomography.Kernels;

/// <summary>The forms of a kernel. Every one gives a correct result on every processor, if slowly on the wrong one.</summary>
internal enum InstructionSet
{
    Scalar,

    /// <summary>128-bit vectors: NEON on Arm, SSE on x86.</summary>
    Portable,
    Avx2,
    Avx512,
}
