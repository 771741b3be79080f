using System.Numerics;
using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MarNode.Validation.Generating.Anatomy;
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
        var overlap = Measures.Dice(one, other);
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
        var canvas = Canvas.Of(truth);
        var before = canvas.Hu.Clone();
        var findings = StandardFindings.Choose(before, implant, random);
        StandardFindings.Paint(canvas, findings);
        var change = canvas.Hu - before;
        return new TestCase("Phantom", new(scan, truth.Hu), new(scan with { Hu = scan.Hu + change }, truth.Hu + change), findings, implant, metal);
    }

    private static Vector2 Centroid(Mask mask)
    {
        var pixels = mask.Indices();
        return new Vector2((float)pixels.Average(i => i % mask.Width), (float)pixels.Average(i => i / mask.Width));
    }
}
