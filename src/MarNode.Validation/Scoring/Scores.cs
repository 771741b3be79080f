using MarNode.Correction.Detection;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MarNode.Validation.Metrics;

namespace MarNode.Validation.Scoring;

/// <summary>The change that findings make in a scan, and the one that they make in its correction.</summary>
internal sealed record PlantedChange(Image Wanted, Image Seen, IReadOnlyList<Finding> Discs);

/// <summary>
/// What a correction gained and what it harmed in one slice. Each figure is worked out when it is asked for, in regions
/// that are the same for every correction, and is NaN if its region is empty.
/// </summary>
internal sealed record Scores(Reference Truth, Image ScanHu, Image Hu)
{
    public const float BoneOutlineHu = 150, LucentHu = 200;

    private const float HarmHu = 40, StillMetalHu = 2000;
    private const float WindowLowHu = -160, WindowHighHu = 240;

    /// <summary>Metal is this much brighter than any tissue beside the implant, or than any tissue can be.</summary>
    private const float MetalMarginHu = 250, DensestTissueHu = 2500;

    private readonly Image _before = Truth.ErrorOf(ScanHu), _after = Truth.ErrorOf(Hu);

    /// <summary>Where the slice was also corrected with findings in it.</summary>
    public PlantedChange? Planted { get; init; }

    public double ErrorHu => _after.In(Truth.Tissue).Rms();

    /// <summary>As a share of the uncorrected scan's, like the next two.</summary>
    public double Error => ShareLeft(Truth.Tissue);

    public double Near => ShareLeft(Truth.Tissue.And(Truth.Within(Reference.NearMm)));

    public double Bone => ShareLeft(Truth.Tissue.And(Truth.Hu.Where(hu => hu > Reference.BoneAboveHu)));

    public double HarmPercent =>
        (_after.Map(Math.Abs) - _before.Map(Math.Abs)).In(Truth.Tissue).PercentWhere(hu => hu > HarmHu);

    /// <summary>Of the implants' pixels that the scan shows as metal, those that still look like it.</summary>
    public double MetalPercent => Hu.In(Truth.Implant.And(ScanHu.AtLeast((float)MetalDetector.DefaultThresholdHu)))
        .PercentWhere(hu => hu >= StillMetalHu);

    /// <summary>The structural similarity in a soft-tissue window.</summary>
    public double Ssim
    {
        get
        {
            var quality = new RegionQuality(WindowHighHu - WindowLowHu);
            quality.Add(new RatedSlice(Windowed(Hu), Windowed(Truth.Hu), WindowHighHu - WindowLowHu), Truth.Tissue);
            return quality.Ssim;
        }
    }

    /// <summary>As a share of the truth's.</summary>
    public double Noise => NoiseIn(Truth.QuietCell(ScanHu));

    /// <summary>As a share of the truth's. Streaks across the edges raise it.</summary>
    public double Sharpness => Steepness(Hu) / Steepness(Truth.Hu);

    public double StreakAmplitudeHu
    {
        get
        {
            var errors = _after.In(Truth.Around).Order().ToArray();
            var tail = errors.Length / 20;
            return errors[^tail..].Mean() - errors[..tail].Mean();
        }
    }

    public double BoneDice =>
        Dice(Hu.AtLeast(BoneOutlineHu).And(Truth.Tissue), Truth.Hu.AtLeast(BoneOutlineHu).And(Truth.Tissue));

    public double MetalDice
    {
        get
        {
            var beside = Truth.Within(5);
            var tissueHu = Math.Min(Truth.Hu.In(beside.Except(Truth.Implant)).DefaultIfEmpty().Max(), DensestTissueHu);
            return Dice(Hu.AtLeast((float)tissueHu + MetalMarginHu).And(beside), Truth.Implant);
        }
    }

    /// <summary>
    /// The 95th percentile over the beams that pass beside the implants, like the next over those between them.
    /// </summary>
    public double PathErrorMm => Truth.Beams.ErrorsMm(Hu, between: false).Quantile(0.95);

    public double PathBetweenErrorMm => Truth.Beams.ErrorsMm(Hu, between: true).Quantile(0.95);

    public double FindingKept =>
        Planted?.Discs.Select(disc => disc.ContrastKept(Planted.Wanted, Planted.Seen, Truth.Implant)).Median() ?? double.NaN;

    /// <summary>
    /// The least-squares factor between a lucent line that was planted along the implants and the one that is seen.
    /// </summary>
    public double LucentKept =>
        Planted?.Wanted.Where(hu => hu < -LucentHu / 2).And(Truth.Rim) is { } line && Truth.IsEnough(line)
        ? Planted.Wanted.In(line).Zip(Planted.Seen.In(line), (wanted, seen) => wanted * seen).Sum()
            / Planted.Wanted.In(line).Sum(hu => hu * hu)
        : double.NaN;

    /// <summary>Of the intact bone along the implants, what is so dark that it reads as a lucent line.</summary>
    public double LucentInventedPercent =>
        Truth.IsEnough(Truth.Rim) ? _after.In(Truth.Rim).PercentWhere(hu => hu < -LucentHu) : double.NaN;

    public static Scores Of(Reference truth, Image scanHu, Image hu) => new(truth, scanHu, hu);

    public static double Dice(Mask one, Mask other) => 2.0 * one.And(other).Count / (one.Count + other.Count);

    /// <summary>The mean error of a tissue, between two distances from the implants.</summary>
    public double BiasHu((float FromHu, float ToHu) tissue, (double FromMm, double ToMm) distance) =>
        Truth.Region(tissue, distance) is var region && Truth.IsEnough(region) ? _after.In(region).Mean() : double.NaN;

    public double[] Take(IEnumerable<Measure> measures) => [.. measures.Select(measure => measure.Take(this))];

    private static Image Windowed(Image hu) => hu.Map(value => Math.Clamp(value, WindowLowHu, WindowHighHu));

    private double ShareLeft(Mask region) => _after.In(region).Rms() / _before.In(region).Rms();

    private double NoiseIn(Mask cell) => Hu.In(cell).Deviation() / Truth.Hu.In(cell).Deviation();

    private double Steepness(Image hu) => Reference.Sobel(hu).In(Truth.Edges).Quantile(0.9);
}
