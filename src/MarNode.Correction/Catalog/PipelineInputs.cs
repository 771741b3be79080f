namespace MarNode.Correction.Catalog;

/// <summary>What a pipeline can work on.</summary>
[Flags]
public enum PipelineInputs
{
    /// <summary>Reconstructed CT images.</summary>
    Images = 1,

    /// <summary>Measured rays of one energy, in any geometry. Two bins are added into one.</summary>
    Rays = 2,

    /// <summary>Measured rays in two energy bins, with their calibration.</summary>
    TwoEnergies = 4,
}
