namespace MarNode.Tomography;

/// <summary>The window on the ramp filter, which trades sharpness for noise.</summary>
public enum ReconstructionKernel
{
    /// <summary>No window (Ramachandran and Lakshminarayanan).</summary>
    Ramp,

    /// <summary>A sinc window (Shepp and Logan).</summary>
    Standard,

    /// <summary>A Hann window.</summary>
    Soft,

    /// <summary>Lifts middle frequencies and overshoots at edges, as lung and bone kernels do.</summary>
    Sharp,
}
