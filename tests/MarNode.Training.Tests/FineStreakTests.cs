using System.Numerics;
using MarNode.Correction;
using MarNode.Correction.Catalog;
using MarNode.Correction.Detection;
using MarNode.Imaging.Sources;
using MarNode.Simulation;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Patients;
using MarNode.Simulation.Scanning;
using MarNode.Simulation.Shapes;
using MarNode.Tomography;
using Xunit.Abstractions;

namespace MarNode.Training.Tests;

/// <summary>Few views, rays without width and a plain ramp filter turn the edges of steel into a fan of fine streaks.</summary>
public class FineStreakTests(ITestOutputHelper output)
{
    [SkippableTheory]
    [InlineData("02.dcm", 85, 12, 0.15)]
    [InlineData("09.dcm", 30, 4, 0.37)]
    public void Auto_removes_most_of_the_fan_in_a_patient_that_was_set_aside(
        string file, float xMm, float radiusMm, double most)
    {
        var anatomy = CtSeries.Read([Require.Shared($"anatomy/c4kc-kits-01/{file}")]).Slices[0].ReadPixels().Hu;
        var patient = new Patient([anatomy], spacingMm: 1);
        Vector3[] places = [new(-xMm, 10, -9), new(xMm, 14, -9)];
        Array.ForEach(places, at =>
            patient.Implants.Add(new(Solid.Rod(at, at with { Z = 9 }, radiusMm), Material.Steel)));
        var fan = new EquiangularGeometry(640, 900, 550, 1 / 950.0) { CentreChannel = 449.75 };
        var acquisition = new Acquisition(Acquisition.Tube(120), fan, new Readout(1e6, 0))
        {
            Kernel = ReconstructionKernel.Ramp,
            Aperture = 0,
        };
        var pair = new PatientScanner(patient, acquisition, new SplitMix(1)).Fan(anatomy.Grid);
        var (scan, truth) = (new CtSlice(pair.ScanHu.Slices[0], pair.Padding), pair.TruthHu.Slices[0]);
        var detector = new MetalDetector();
        var metal = detector.Combine([detector.Examine(scan)], 2).Slices[0];

        var corrected = PipelineCatalog.Create("auto").ForImages!.Correct(scan, metal).Hu;

        var margin = ScanPair.Implant(pair.Metal.Slices[0]).Dilate(2 / truth.PixelMm);
        var scored = truth.Where(hu => hu > -500).Erode(3).Dilate(3).Except(margin);
        double Squares(Image image) =>
            (image - truth).Pixels.Where((_, i) => scored[i]).Sum(error => (double)error * error);
        var errorLeft = Math.Sqrt(Squares(corrected) / Squares(scan.Hu));
        output.WriteLine($"error left: {errorLeft:F3}");
        Assert.InRange(errorLeft, 0, most);
    }
}
