using MarNode.Correction;
using MarNode.Correction.Catalog;
using MarNode.Correction.Detection;
using MarNode.Imaging.Sources;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Shapes;
using MarNode.Tomography;
using MarNode.Validation.Generating.Hardware;
using MarNode.Validation.Generating.Scanning;
using Xunit.Abstractions;

namespace MarNode.Training.Tests;

/// <summary>Few views, rays without width and a plain ramp filter turn the edges of steel into a fan of fine streaks.</summary>
public class FineStreakTests(ITestOutputHelper output)
{
    [SkippableTheory]
    [InlineData("02.dcm", 85, 12)]
    [InlineData("09.dcm", 30, 4)]
    public void Auto_removes_most_of_the_fan_in_a_patient_that_was_set_aside(string file, float xMm, float radiusMm)
    {
        var anatomy = CtSeries.Read([Require.Shared($"anatomy/c4kc-kits-01/{file}")]).Slices[0].ReadPixels().Hu.Map(hu => Math.Max(hu, -1000));
        Part[] implants = [new(Ellipse.Circle(-xMm, 10, radiusMm), Material.Steel), new(Ellipse.Circle(xMm, 14, radiusMm), Material.Steel)];
        var protocol = Protocols.Plain with
        {
            Geometry = new EquiangularGeometry(640, 900, 550, 1 / 950.0) { CentreChannel = 449.75 },
            Grid = anatomy.Grid,
            Kernel = ReconstructionKernel.Ramp,
            Aperture = 0,
        };
        var exposure = Exposure.Of(anatomy, new ThickSlice(implants, null, 1, 0, 0, 0), protocol);
        var readout = new Readout(protocol, new Random(1));
        var (scan, truth) = (new CtSlice(readout.ToHu(exposure.WithMetal)), readout.ToHu(exposure.WithoutMetal));
        var detector = new MetalDetector();

        var corrected = PipelineCatalog.Create("auto").Correct(scan, detector.Combine([detector.Examine(scan)], 2).Slices[0]).Hu;

        var grid = truth.Grid;
        var body = truth.Where(hu => hu > -500).Erode(3).Dilate(3);
        var scored = Enumerable.Range(0, truth.Pixels.Length)
            .Where(i => body[i] && !implants.Any(part => part.Shape.Inset(-2).Contains(new((float)grid.XMm(i % grid.Width), (float)grid.YMm(i / grid.Width)))))
            .ToArray();
        double Squares(Image image) => scored.Sum(i => Math.Pow(image.Pixels[i] - truth.Pixels[i], 2));
        var errorLeft = Math.Sqrt(Squares(corrected) / Squares(scan.Hu));
        output.WriteLine($"error left: {errorLeft:F3}");
        Assert.InRange(errorLeft, 0, 0.4);
    }
}
