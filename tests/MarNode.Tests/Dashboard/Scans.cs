using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;

namespace MarNode.Tests.Dashboard;

/// <summary>Small series for a node to show.</summary>
internal static class Scans
{
    private static readonly Scanner Scanner = new(Phantom.Hip, new ScanSettings { Matrix = 128, FieldOfViewMm = 400, Geometry = new ParallelGeometry(180, 192, 400.0 / 192) });
    private static readonly Lazy<Image> WithMetal = new(() => Scanner.Scan(0));
    private static readonly Lazy<Image> Clean = new(() => Scanner.Scan(20));

    /// <summary>Three slices, with metal in the second.</summary>
    public static DicomFile[] Hip(Action<DicomDataset>? customize = null) =>
        Series(new NewCtSeries(DicomUID.Generate(), "Hip") { Customize = customize }, Clean.Value, WithMetal.Value, Clean.Value);

    /// <summary>One slice without metal.</summary>
    public static DicomFile[] Plain(string description, string patientName = "Phantom^Plain", string patientId = "P-1", Action<DicomDataset>? customize = null) =>
        Series(new NewCtSeries(DicomUID.Generate(), description) { PatientName = patientName, PatientId = patientId, Customize = customize }, Clean.Value);

    private static DicomFile[] Series(NewCtSeries series, params Image[] slices) => [.. slices.Select(series.CreateSlice)];
}
