using System.Numerics;
using MarNode.Correction.Steps;
using MarNode.Simulation;
using MarNode.Simulation.Patients;
using MarNode.Simulation.Shapes;
using MarNode.Tomography;
using MarNode.Validation.Scoring;

namespace MarNode.Validation.Commissioning;

/// <summary>The same few findings for every case, so that their shares of contrast can be compared.</summary>
internal static class StandardFindings
{
    public const float RadiusMm = 4, LesionHu = 60, NearestMm = 8, FarthestMm = 30;

    private const string Lesion = "lesion", Osteolysis = "osteolysis";
    private const float ApartMm = 16, MarrowHu = 40;

    /// <summary>Paints up to three lesions in soft tissue and two osteolyses in bone, beside the implants.</summary>
    public static List<Finding> Plant(Patient patient, Image truthHu, Mask implant, Random random)
    {
        var grid = truthHu.Grid;
        var beside = implant.Dilate(FarthestMm / grid.PixelMm).Except(implant.Dilate(NearestMm / grid.PixelMm));
        var smooth = Blur.Gaussian(truthHu, 1 / grid.PixelMm);
        List<Finding> chosen = [];
        Place(Osteolysis, 2, smooth.AtLeast(180).Erode(0.75 * RadiusMm / grid.PixelMm));
        Place(Lesion, 3, smooth.Where(hu => hu is > -150 and < 180).Erode(RadiusMm / grid.PixelMm));
        chosen.ForEach(finding => Paint(patient, finding));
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

    private static void Paint(Patient patient, Finding finding)
    {
        var bottom = new Vector3((float)finding.XMm, (float)finding.YMm, -patient.HeightMm);
        var disc = Solid.Rod(bottom, bottom with { Z = patient.HeightMm }, RadiusMm);
        patient.Paint(disc, hu => finding.Kind == Lesion ? hu + LesionHu : Math.Min(hu, MarrowHu));
    }
}
