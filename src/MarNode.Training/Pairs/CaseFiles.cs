using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Simulation.Patients;

namespace MarNode.Training.Pairs;

/// <summary>Pairs as DICOM under scan/NAME and truth/NAME, with the implants painted into the truth.</summary>
internal static class CaseFiles
{
    public static void Save(Pair pair, string folder, string number)
    {
        var (name, spacingMm) = ($"{number}-{pair.Procedure}", pair.Grid.Slices == 1 ? 2 : pair.Grid.SliceSpacingMm);
        var (scan, truth, metal) = (pair.Scans.ScanHu.Slices, pair.Scans.TruthHu.Slices, pair.Scans.Metal.Slices);
        var painted = truth.Zip(metal, (hu, shares) => ScanPair.Painted(hu, ScanPair.Implant(shares)));
        foreach (var (kind, slices) in new[] { ("scan", scan), ("truth", painted) })
        {
            var series = new NewCtSeries($"{kind} {name} {scan[0].PixelMm}", $"{name} {kind}")
            {
                SliceThicknessMm = spacingMm,
                Customize = image => image.Set(DicomTag.PixelPaddingValue, DicomVR.SS, ScanPair.PaddingHu),
            };
            series.Save(Path.Combine(folder, kind, name), slices);
        }
    }
}
