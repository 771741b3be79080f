using MarNode.Correction;
using MarNode.Correction.Steps;
using MarNode.Simulation;
using MarNode.Tomography;
using MarNode.Validation.Scoring;

namespace MarNode.Validation.Commissioning;

/// <summary>
/// The same few findings for every case, so that their shares of contrast can be compared: up to three lesions in soft tissue,
/// two holes in bone, and a lucent line along the implants. They are added to the images, where those are not clipped.
/// </summary>
internal sealed class StandardFindings
{
    public const float RadiusMm = 4, LesionHu = 60, NearestMm = 10, FarthestMm = 30;

    private const string Lesion = "lesion", Osteolysis = "osteolysis";
    private const float ApartMm = 16, MarrowHu = 40, BlurMm = 0.4f;

    private readonly TestCase _test;
    private readonly int _level;
    private readonly List<Finding> _discs = [];

    public StandardFindings(TestCase test, Random random)
    {
        (_test, _level) = (test, test.Measured[0]);
        var (grid, implant) = (test.TruthHu[_level].Grid, test.Implants[_level]);
        var beside = implant.Dilate(FarthestMm / grid.PixelMm).Except(implant.Dilate(NearestMm / grid.PixelMm));
        var smooth = Blur.Gaussian(test.TruthHu[_level], 1 / grid.PixelMm);
        Place(Osteolysis, 2, smooth.AtLeast(180).Erode(0.75 * RadiusMm / grid.PixelMm));
        Place(Lesion, 3, smooth.Where(hu => hu is > -150 and < 180).Erode(RadiusMm / grid.PixelMm));

        void Place(string kind, int count, Mask tissue)
        {
            var free = tissue.And(beside).Indices().ConvertAll(i => new Finding(kind, grid.XMm(i % grid.Width), grid.YMm(i / grid.Width), RadiusMm));
            for (; count > 0; count--)
            {
                free.RemoveAll(place =>
                    _discs.Exists(other => double.Hypot(place.XMm - other.XMm, place.YMm - other.YMm) < ApartMm));
                if (free.Count > 0)
                {
                    _discs.Add(random.Pick<Finding>(free));
                }
            }
        }
    }

    /// <summary>They lie in the case's first measured slice, and reach as far along the patient as across.</summary>
    public IReadOnlyList<Finding> Discs => _discs;

    /// <summary>A slice of the case's scan, with the findings.</summary>
    public CtSlice Read(int index)
    {
        var (scan, truth) = (_test.Scan.Read(index), _test.TruthHu[index]);
        var (grid, change) = (truth.Grid, new Image(truth.Grid));
        Reference.BoneAlong(_test.Implants[index], truth).Indices()
            .ForEach(i => change.Pixels[i] = MarrowHu - truth.Pixels[i]);
        var hasDiscs = Math.Abs(_test.Scan.PositionsMm[index] - _test.Scan.PositionsMm[_level]) <= RadiusMm;
        foreach (var disc in hasDiscs ? _discs : [])
        {
            disc.Inside(grid).Indices()
                .ForEach(i => change.Pixels[i] = disc.Kind == Lesion ? LesionHu : Math.Min(MarrowHu - truth.Pixels[i], 0));
        }

        var planted = (scan.Hu + Blur.Gaussian(change, BlurMm / grid.PixelMm))
            .Map(hu => Math.Max(MathF.Round(hu), Math.Max(scan.FloorHu, -1024)));
        planted.CopyFrom(scan.Hu,
            scan.Hu.Where(hu => hu <= Math.Max(scan.FloorHu, -1024) || hu >= scan.CeilingHu).Or(_test.Implants[index]));
        return scan with { Hu = planted };
    }
}
