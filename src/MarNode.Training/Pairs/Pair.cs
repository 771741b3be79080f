using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Correction.Steps;
using MarNode.Simulation.Implants;
using MarNode.Simulation.Patients;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Training.Pairs;

/// <summary>One slice or a run of them with hardware, and the answer.</summary>
/// <param name="Procedure">The kind of hardware.</param>
/// <param name="Scans">With and without it.</param>
/// <param name="Findings">Where findings were planted in each slice.</param>
/// <param name="Scale">The values that the scanner can store.</param>
internal sealed record Pair(Procedure Procedure, ScanPair Scans, Mask[] Findings, (float FloorHu, float CeilingHu) Scale)
{
    public VolumeGrid Grid => Scans.ScanHu.Grid;

    /// <summary>The scan, in which all that reaches the detector's threshold is metal.</summary>
    public CtVolume Stack() => new(
        [.. Enumerable.Range(0, Grid.Slices).Select(slice => Grid.ZMm(slice))],
        [.. Scans.ScanHu.Slices.Select(hu => SliceMetal.Of(hu.AtLeast((float)MetalDetector.DefaultThresholdHu), hu.Grid))],
        slice => new CtSlice(Scans.ScanHu.Slices[slice], Scans.Padding, Scale.FloorHu, Scale.CeilingHu));
}
