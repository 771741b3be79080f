using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Tomography;
using MarNode.Validation.Scoring;

namespace MarNode.Validation.Commissioning;

/// <summary>One slice with and without its metal.</summary>
internal sealed record Exposed(CtSlice Scan, Image TruthHu);

/// <summary>A slice on which the pipelines are tried.</summary>
/// <param name="Kind">The sort of hardware, in a reader's words.</param>
/// <param name="Plain">The slice as it is.</param>
/// <param name="Planted">The same, noise and all, with the findings.</param>
/// <param name="Findings">What was planted.</param>
/// <param name="Implant">The hardware's outline.</param>
/// <param name="Metal">What the detector makes of the scan.</param>
internal sealed record TestCase(string Kind, Exposed Plain, Exposed Planted, IReadOnlyList<Finding> Findings, Mask Implant, SliceMetal Metal)
{
    /// <summary>The hardware is where it would never be, since no slice had the anatomy for it.</summary>
    public bool IsOutOfPlace { get; init; }
}
