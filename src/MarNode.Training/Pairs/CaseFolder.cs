using MarNode.Correction.Steps;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MarNode.Validation.Generating;

namespace MarNode.Training.Pairs;

/// <summary>Pairs as DICOM: scan/NAME/1.dcm, and truth/NAME/1.dcm with the implants painted as <c>simulate</c> paints them.</summary>
internal static class CaseFolder
{
    public static void Save(Pair pair, string folder, string number)
    {
        var truth = pair.TruthHu.Map(hu => Math.Min(hu, Scanner.ImplantHu - 1));
        truth.Fill(pair.Metal.AtLeast(1 / 3f).Except(pair.Scan.Padding ?? new Mask(truth.Width, truth.Height)), Scanner.ImplantHu);
        var name = $"{number}-{pair.Procedure}";
        foreach (var (kind, hu) in new[] { ("scan", pair.Scan.Hu), ("truth", truth) })
        {
            var series = new NewCtSeries($"{kind} {name} {hu.PixelMm}", $"{name} {kind}") { Customize = DeclarePadding };
            series.CreateSlice(hu, 0).Save(Path.Combine(Directory.CreateDirectory(Path.Combine(folder, kind, name)).FullName, "1.dcm"));
        }
    }

    private static void DeclarePadding(DicomDataset image) =>
        image.Set(DicomTag.PixelPaddingValue, DicomVR.SS, Implantation.PaddingHu);
}
