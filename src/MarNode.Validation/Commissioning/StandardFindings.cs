using MarNode.Correction.Steps;
using MarNode.Simulation.Shapes;
using MarNode.Tomography;
using MarNode.Validation.Generating;
using MarNode.Validation.Generating.Anatomy;
using MarNode.Validation.Scoring;

namespace MarNode.Validation.Commissioning;

/// <summary>The same few findings for every case, so that their shares of contrast can be compared.</summary>
internal static class StandardFindings
{
    public const float RadiusMm = 4, LesionHu = 60, NearestMm = 8, FarthestMm = 30;

    private const string Lesion = "lesion", Osteolysis = "osteolysis";
    private const float ApartMm = 16, MarrowHu = 40;

    /// <summary>Up to three lesions in soft tissue and two osteolyses in bone, beside the implants.</summary>
    public static List<Finding> Choose(Image truthHu, Mask implant, Random random)
    {
        var grid = truthHu.Grid;
        var beside = implant.Dilate(FarthestMm / grid.PixelMm).Except(implant.Dilate(NearestMm / grid.PixelMm));
        var smooth = Blur.Gaussian(truthHu, 1 / grid.PixelMm);
        List<Finding> chosen = [];
        Place(Osteolysis, 2, smooth.AtLeast(180).Erode(0.75 * RadiusMm / grid.PixelMm));
        Place(Lesion, 3, smooth.Where(hu => hu is > -150 and < 180).Erode(RadiusMm / grid.PixelMm));
        return chosen;

        void Place(string kind, int count, Mask tissue)
        {
            var free = tissue.And(beside).Indices().ConvertAll(i => new Finding(kind, grid.XMm(i % grid.Width), grid.YMm(i / grid.Width), RadiusMm));
            for (; count > 0; count--)
            {
                free.RemoveAll(place => chosen.Exists(other => double.Hypot(place.XMm - other.XMm, place.YMm - other.YMm) < ApartMm));
                if (free.Count > 0)
                {
                    chosen.Add(random.Pick<Finding>(free));
                }
            }
        }
    }

    public static void Paint(Canvas canvas, IEnumerable<Finding> findings)
    {
        foreach (var finding in findings)
        {
            var disc = new Ellipse((float)finding.XMm, (float)finding.YMm, RadiusMm, RadiusMm, 0);
            canvas.Paint(disc, hu => finding.Kind == Lesion ? hu + LesionHu : Math.Min(hu, MarrowHu));
        }
    }
}
