using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Simulation.Patients;
using MarNode.Tomography;

namespace MarNode.Training.Pairs;

/// <summary>Pairs as DICOM under scan/NAME and truth/NAME, with the implants painted into the truth.</summary>
internal static class CaseFiles
{
    public static void Save(Pair pair, string folder, string number) =>
        Save([pair.Scan.Hu], [pair.TruthHu], [pair.Metal], 2, folder, $"{number}-{pair.Procedure}");

    public static void Save(ScanPair pair, string folder, string name) =>
        Save(pair.ScanHu.Slices, pair.TruthHu.Slices, pair.Metal.Slices, pair.Metal.Grid.SliceSpacingMm, folder, name);

    private static void Save(Image[] scan, Image[] truth, Image[] metal, double spacingMm, string folder, string name)
    {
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
