using MarNode.Correction;
using MarNode.Correction.Steps;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;

namespace MarNode.Validation.Scoring;

/// <summary>A slice as it would be without artifacts, and the regions in which other images are compared with it.</summary>
internal sealed class Reference
{
    /// <summary>Tissue this close to an implant is left out, since blur alone mixes it with the metal.</summary>
    public const double MarginMm = 2;

    public const double NearMm = 20;

    /// <summary>Values are compared on the 12-bit scale, so that an extended one does not make a scan look worse.</summary>
    private const float LowestHu = -1024, HighestHu = 3071;

    private const float FleshAboveHu = -500;

    /// <summary>Whatever is thinner than twice this, such as the couch or a blanket, is not body.</summary>
    private const int ThinnestPixels = 3;

    public Reference(CtSlice truth, Mask implant)
    {
        Hu = truth.Hu;
        Implant = implant;
        Body = BodyOf(truth);
        Tissue = Body.Except(Within(MarginMm));
    }

    public Image Hu { get; }

    public Mask Implant { get; }

    public Mask Body { get; }

    /// <summary>The body without the implants and their margin.</summary>
    public Mask Tissue { get; }

    /// <summary>The implants that a simulation has painted into its truth.</summary>
    public static Mask PaintedImplants(Image truth) => truth.AtLeast(Scanner.ImplantHu);

    /// <summary>What lies inside the skin, lungs and gas included.</summary>
    public static Mask BodyOf(CtSlice slice)
    {
        var flesh = slice.Hu.Where(hu => hu > FleshAboveHu);
        var steps = Enumerable.Range(0, ThinnestPixels);
        var core = steps.Aggregate(flesh, (mask, _) => mask.Erode(1));
        var opened = steps.Aggregate(core, (mask, _) => mask.Dilate(1));
        var filled = opened.Or(opened.Holes());
        return slice.Padding is null ? filled : filled.Except(slice.Padding);
    }

    /// <summary>The implants and everything up to a distance from them.</summary>
    public Mask Within(double distanceMm) => Implant.Dilate(distanceMm / Hu.PixelMm);

    public Image ErrorOf(Image hu) => hu.Map(value => Math.Clamp(value, LowestHu, HighestHu)) - Hu;
}
