using System.Numerics;
using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Correction.Steps;
using MarNode.Simulation.Patients;
using MarNode.Tomography;
using MarNode.Validation.Scoring;

namespace MarNode.Validation.Commissioning;

/// <summary>Cases from a real phantom that was scanned with and without its inserts.</summary>
internal static class PhantomCases
{
    private const double LeastOverlap = 0.95, MostShiftMm = 2;

    /// <summary>How the phantom lies differently in the two slices, as a phrase. Null if it does not.</summary>
    public static string? Displacement(CtSlice scan, CtSlice truth)
    {
        var (one, other) = (Reference.BodyOf(scan), Reference.BodyOf(truth));
        var overlap = Scores.Dice(one, other);
        if (!(overlap >= LeastOverlap))
        {
            return "shows another object, or the same in another place";
        }

        var shiftMm = Vector2.Distance(Centroid(one), Centroid(other)) * scan.Hu.PixelMm;
        return shiftMm > MostShiftMm ? $"shows the phantom {shiftMm:F1} mm from where it was" : null;
    }

    /// <summary>No ray is at hand, so the findings are added to both images.</summary>
    public static TestCase Create(CtSlice scan, CtSlice truth, SliceMetal metal, Random random)
    {
        var implant = metal.ToMask();
        var phantom = new Patient([Patient.Unpadded(truth.Hu, truth.Padding)], spacingMm: 1);
        var before = phantom.Hu.Slices[0].Clone();
        var findings = StandardFindings.Plant(phantom, before, implant, random);
        var change = phantom.Hu.Slices[0] - before;
        return new TestCase("Phantom", new(scan, truth.Hu), new(scan with { Hu = scan.Hu + change }, truth.Hu + change), findings, implant, metal);
    }

    private static Vector2 Centroid(Mask mask)
    {
        var pixels = mask.Indices();
        return new Vector2((float)pixels.Average(i => i % mask.Width), (float)pixels.Average(i => i / mask.Width));
    }
}
