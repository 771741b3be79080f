using System.Security.Cryptography;
using System.Text.Json.Nodes;
using MarNode.Correction.Detection;
using MarNode.Dicom;
using MarNode.Imaging.Projections;

namespace MarNode.Imaging.Tests.Projections;

/// <summary>
/// What 0.1.0 stored opens whole. It wrote the files in Release-0.1.0 with <c>simulate rod --matrix 64</c>, and each last-slice.dcm
/// with <c>reconstruct --pipeline none</c>. They are never written again.
/// </summary>
public sealed class ReleasedFileTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("two-energies")]
    [InlineData("flat")]
    [InlineData("parallel")]
    public void Geometry_keeps_every_value(string scan)
    {
        GeometryFile.Write(_folder["again.json"], GeometryFile.Read(Released(scan, "geometry.json")));

        AssertKeepsValues(Released(scan, "geometry.json"), _folder["again.json"]);
    }

    [Fact]
    public void Calibration_keeps_every_value_as_a_file_and_within_raw_data()
    {
        var released = Released("two-energies", "calibration.json");

        CalibrationFile.Write(_folder["file.json"], CalibrationFile.Read(released));
        CalibrationFile.Write(_folder["object.json"], RawDataObject.Open(Released("two-energies", "projections.dcm")).Scan.Calibration!);

        AssertKeepsValues(released, _folder["file.json"]);
        AssertKeepsValues(released, _folder["object.json"]);
    }

    [Theory]
    [InlineData("two-energies", "2054edda0dc06425e7c54e297fd0ef1aabb1b34e85197a499daaed677a4bb667")]
    [InlineData("flat", "03b2729708fcd5d8d51a0b78aae89fb20b118235e6a463ffa51f4e508ad068d3")]
    [InlineData("parallel", "30245951262d469ee12669cc7e1ee486ebd16fa31bc6165198c623e70639eb10")]
    public void Raw_data_holds_its_geometry_and_the_sinogram_that_was_written_beside_it(string name, string sinogramSha256)
    {
        var scan = RawDataObject.Open(Released(name, "projections.dcm")).Scan;

        var bins = Enumerable.Range(0, scan.Protocol.BinCount);
        SinogramFile.Write(_folder["scan.f32"], Enumerable.Range(0, scan.Protocol.Slices).SelectMany(_ => bins, scan.Read));

        Assert.Equal(GeometryFile.Read(Released(name, "geometry.json")), scan.Protocol);
        Assert.Equal(sinogramSha256, Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(_folder["scan.f32"]))));
    }

    [Theory]
    [InlineData("two-energies")]
    [InlineData("flat")]
    [InlineData("parallel")]
    public void Raw_data_still_means_the_same_image(string scan)
    {
        var expected = DicomFile.Open(Released(scan, "last-slice.dcm")).Dataset;
        var series = new ReconstructedSeries(RawDataObject.Open(Released(scan, "projections.dcm")), pipeline: null, new MetalDetector());

        var image = series.CreateImage(series.Count - 1).File.Dataset;

        DicomTag[] kept = [DicomTag.PatientID, DicomTag.StudyInstanceUID, DicomTag.ImagePositionPatient, DicomTag.PixelSpacing, DicomTag.KVP];
        Assert.Equal(kept.Select(expected.GetString), kept.Select(image.GetString));

        // Another processor's vector instructions may round a pixel the other way.
        Assert.Equal(Scan.Words(expected), Scan.Words(image), (before, now) => Math.Abs(before - now) <= 1);
    }

    private static string Released(string scan, string file) =>
        Path.Combine(Repository.Root, "tests/MarNode.Imaging.Tests/Projections/Release-0.1.0", scan, file);

    private static void AssertKeepsValues(string releasedPath, string rewrittenPath)
    {
        var rewritten = JsonNode.Parse(File.ReadAllText(rewrittenPath))!;
        var released = JsonNode.Parse(File.ReadAllText(releasedPath))!.AsObject().Where(field => field.Key != "Version");
        Assert.All(released, field => Assert.True(JsonNode.DeepEquals(field.Value, rewritten[field.Key]), field.Key));
    }
}
