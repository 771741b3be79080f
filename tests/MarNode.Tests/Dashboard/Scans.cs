using MarNode.Correction.Measured;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Imaging.Projections;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;

namespace MarNode.Tests.Dashboard;

/// <summary>Small series for a node to show.</summary>
internal static class Scans
{
    private static readonly ParallelGeometry Geometry = new(180, 192, 400.0 / 192);
    private static readonly Scanner Scanner = new(Phantom.Hip, new ScanSettings { Matrix = 128, FieldOfViewMm = 400, Geometry = Geometry });
    private static readonly Lazy<Image> WithMetal = new(() => Scanner.Scan(0));
    private static readonly Lazy<Image> Clean = new(() => Scanner.Scan(20));

    /// <summary>Three slices, with metal in the second.</summary>
    public static DicomFile[] Hip(Action<DicomDataset>? customize = null) =>
        Series(new NewCtSeries(DicomUID.Generate(), "Hip") { Customize = customize }, Clean.Value, WithMetal.Value, Clean.Value);

    /// <summary>One slice without metal.</summary>
    public static DicomFile[] Plain(string description, string patientName = "Phantom^Plain", string patientId = "P-1", Action<DicomDataset>? customize = null) =>
        Series(new NewCtSeries(DicomUID.Generate(), description) { PatientName = patientName, PatientId = patientId, Customize = customize }, Clean.Value);

    /// <summary>The projections of two slices with metal, as a Raw Data object that is saved under <paramref name="path"/>.</summary>
    public static DicomFile Projections(string path)
    {
        var protocol = new ScanProtocol(Geometry, new ImageGrid(128, 128, 400.0 / 128), Spectrum.WaterPerMm) { Slices = 2 };
        RawDataObject.Create(new MeasuredScan(protocol, (_, _) => Scanner.Measure()), new NewCtSeries(path, "Rays")).Save(path, DateTimeOffset.UnixEpoch);
        return DicomFile.Open(path);
    }

    private static DicomFile[] Series(NewCtSeries series, params Image[] slices) => [.. slices.Select(series.CreateSlice)];
}
