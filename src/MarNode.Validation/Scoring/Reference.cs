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

    public const double NearMm = 20, AroundMm = 40, NoiseCellMm = 15;

    public const float BoneAboveHu = 300;

    /// <summary>In a smaller region, noise would decide a figure.</summary>
    private const double SmallestRegionMm2 = 20;

    /// <summary>Values are compared on the 12-bit scale, so that an extended one does not make a scan look worse.</summary>
    private const float LowestHu = -1024, HighestHu = 3071;

    private const float FleshAboveHu = -500;

    /// <summary>Whatever is thinner than twice this, such as the couch or a blanket, is not body.</summary>
    private const int ThinnestPixels = 3;

    private readonly Dictionary<double, Mask> _within = [];
    private Mask? _around, _edges;
    private Image? _smooth;

    public Reference(CtSlice truth, Mask implant, Mask? plastic = null)
    {
        Hu = truth.Hu;
        Implant = implant;
        Body = BodyOf(truth);
        Tissue = Body.Except(Within(MarginMm).Or(plastic ?? implant));
    }

    public Image Hu { get; }

    public Mask Implant { get; }

    public Mask Body { get; }

    /// <summary>The body without the implants, their margin and their plastic.</summary>
    public Mask Tissue { get; }

    /// <summary>The tissue within <see cref="AroundMm"/> of the implants.</summary>
    public Mask Around => _around ??= Tissue.And(Within(AroundMm));

    /// <summary>The steepest fifth of that tissue.</summary>
    public Mask Edges => _edges ??= Steepest(Sobel(Blur.Gaussian(Hu, 1)), Around.Erode(2));

    /// <summary>The bone that touches the implants.</summary>
    public Mask Rim => field ??= BoneAlong(Implant, Hu);

    public WaterEquivalentPaths Beams => field ??= new(this);

    public static Mask BoneAlong(Mask implant, Image hu) =>
        implant.Dilate(Math.Max(MarginMm / hu.PixelMm, 1)).Except(implant).And(hu.Where(value => value > BoneAboveHu));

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

    public static Image Sobel(Image hu)
    {
        var gradient = new Image(hu.Grid);
        for (var y = 1; y < hu.Height - 1; y++)
        {
            for (var x = 1; x < hu.Width - 1; x++)
            {
                var (falling, rising) = (hu[x + 1, y + 1] - hu[x - 1, y - 1], hu[x + 1, y - 1] - hu[x - 1, y + 1]);
                var across = falling + rising + 2 * (hu[x + 1, y] - hu[x - 1, y]);
                var down = falling - rising + 2 * (hu[x, y + 1] - hu[x, y - 1]);
                gradient[x, y] = MathF.Sqrt(across * across + down * down);
            }
        }

        return gradient;
    }

    /// <summary>The implants and everything up to a distance from them.</summary>
    public Mask Within(double distanceMm) =>
        _within.GetValueOrDefault(distanceMm) ?? (_within[distanceMm] = Implant.Dilate(distanceMm / Hu.PixelMm));

    /// <summary>Tissues are told apart without their noise, or the noisy pixels of one would count to another.</summary>
    public Mask Region((float FromHu, float ToHu) tissue, (double FromMm, double ToMm) distance)
    {
        _smooth ??= Blur.Gaussian(Hu, 1 / Hu.PixelMm);
        var ring = double.IsFinite(distance.ToMm) ? Tissue.And(Within(distance.ToMm)) : Tissue;
        return Mask.Within(_smooth.Pixels, Hu.Width, tissue.FromHu, tissue.ToHu).And(ring).Except(Within(distance.FromMm));
    }

    public bool IsEnough(Mask region) => region.Count * Hu.PixelMm * Hu.PixelMm >= SmallestRegionMm2;

    public Image ErrorOf(Image hu) => hu.Map(value => Math.Clamp(value, LowestHu, HighestHu)) - Hu;

    /// <summary>Of the most even quarter of the squares in soft tissue, the one that a scan disturbs least.</summary>
    public Mask QuietCell(Image scanHu)
    {
        var (width, side) = (Hu.Width, Math.Max(4, (int)(NoiseCellMm / Hu.PixelMm)));
        var cells = (
            from y in Enumerable.Range(0, Hu.Height / side)
            from x in Enumerable.Range(0, width / side)
            let cell = Enumerable.Range(0, side * side).Select(i => (y * side + i / side) * width + x * side + i % side)
                .ToArray()
            where cell.All(i => Tissue[i]) && Math.Abs(cell.Average(i => Hu.Pixels[i])) < 200
            orderby cell.Select(i => (double)Hu.Pixels[i]).Deviation()
            select cell).ToArray();
        var best = cells.Take((cells.Length + 3) / 4)
            .MinBy(cell => cell.Select(i => (double)scanHu.Pixels[i] - Hu.Pixels[i]).Rms());
        var mask = new Mask(width, Hu.Height);
        Array.ForEach(best ?? [], i => mask[i] = true);
        return mask;
    }

    private static Mask Steepest(Image gradient, Mask region) =>
        region.And(gradient.AtLeast((float)gradient.In(region).Quantile(0.8)));
}
