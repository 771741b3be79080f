using System.Collections.Concurrent;
using MarNode.Correction.Catalog;
using MarNode.Correction.Detection;
using MarNode.Correction.Measured;
using MarNode.Correction.Spectral;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Imaging.Projections;
using MarNode.Imaging.Series;
using MarNode.Imaging.Sources;
using MarNode.Tomography;

namespace MarNode.Imaging.Tests.Projections;

public sealed class RawDataObjectTests : IDisposable
{
    private static readonly ScanProtocol Protocol = new(new FlatGeometry(48, 40, 200, 400, 4), new ImageGrid(32, 32, 2), 0.02) { Slices = 3, FirstSliceMm = -5, SliceSpacingMm = 2.5 };

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("1.2.840.10008.1.2")]
    [InlineData("1.2.840.10008.1.2.1.99")]
    [InlineData("1.2.840.10008.1.2.2")]
    public void Two_bins_of_many_slices_and_their_calibration_survive_a_change_of_transfer_syntax(string syntax)
    {
        var (bins, curve) = (new EnergyBins(20, 90, 8e6, 1e6), new AttenuationCurve("pmma", [.. Enumerable.Range(1, 141).Select(kev => 1.0 / kev)]));
        var scan = new MeasuredScan(Protocol with { Kvp = 140, Bins = bins }, (slice, bin) => Cylinder(10 + 2 * slice + bin))
        {
            Calibration = new Calibration(140, bins, curve, curve, curve, [new WedgeStep(1.5, 2, 0.3, 0.1)]),
        };
        new DicomFile(DicomFile.Open(Save(scan)).Dataset, DicomTransferSyntax.FromUid(syntax)).Save(_folder["other.dcm"]);

        var read = RawDataObject.Open(_folder["other.dcm"]).Scan;

        Assert.Equal(scan.Protocol, read.Protocol);
        Assert.Equal(scan.Read(2, 1).Values, read.Read(2, 1).Values);
        Assert.Equal(scan.Calibration.Steps, read.Calibration!.Steps);
        Assert.Equal(curve.PerMm, read.Calibration.Water.PerMm);
    }

    [Fact]
    public void An_object_written_from_the_description_of_version_1_opens()
    {
        var curve = $$"""{ "Name": "pmma", "PerMm": [{{string.Join(',', Enumerable.Repeat("0.02", 141))}}] }""";
        const string bins = """ "Kvp": 140, "ThresholdsKev": [20, 90], "BlankCounts": [8e6, 1e6] """;
        var values = new byte[2 * 16 * 16 * 4];
        values[^1] = 0x40;
        new DicomFile(new DicomDataset()
            .Set(DicomTag.SOPClassUID, "1.2.840.10008.5.1.4.1.1.66").Set(DicomTag.SOPInstanceUID, "2.25.1")
            .Set(new DicomTag(0x77, 0x10), DicomVR.LO, "MARNODE PROJECTIONS")
            .Set(new DicomTag(0x77, 0x1001), DicomVR.US, 1)
            .Set(new DicomTag(0x77, 0x1002), DicomVR.UT, $$"""{ "Version": 1, "Detector": "parallel", "Views": 16, "Channels": 16, "ChannelMm": 1, "WaterPerMm": 0.02, {{bins}} }""")
            .Set(new DicomTag(0x77, 0x1003), DicomVR.UT, $$"""{ "Version": 1, {{bins}}, "Steps": [{ "ThicknessMm": [5, 2], "LineIntegrals": [0.3, 0.1] }], "Materials": [{{curve}}, {{curve}}, {{curve}}] }""")
            .SetBytes(new DicomTag(0x77, 0x1010), DicomVR.OF, values)).Save(_folder["first.dcm"]);

        var scan = RawDataObject.Open(_folder["first.dcm"]).Scan;

        Assert.Equal(2, scan.Read(0, 1)[15, 15]);
        Assert.Equal([new WedgeStep(5, 2, 0.3, 0.1)], scan.Calibration!.Steps);
    }

    [Fact]
    public void A_block_that_was_moved_within_its_group_is_found()
    {
        var path = Change(dataset => Array.ForEach([.. dataset.OfType<DicomValue>().Where(value => value.Tag.Group == 0x77)], value =>
            dataset.Remove(value.Tag).Set(value with { Tag = new DicomTag(0x77, (ushort)(value.Tag.Element + (value.Tag.Element == 0x10 ? 2 : 0x200))) })));

        Assert.Equal(Protocol, RawDataObject.Open(path).Scan.Protocol);
    }

    [Fact]
    public void Another_vendors_raw_data_is_not_ours() =>
        Assert.False(RawDataObject.IsOurs(DicomFile.OpenHeader(Change(dataset => dataset.Set(new DicomTag(0x77, 0x10), DicomVR.LO, "ACME"))).Dataset));

    [SkippableFact]
    public async Task Each_slice_becomes_a_valid_image_of_the_same_patient_in_its_place()
    {
        var path = Change(dataset => dataset.Set(DicomTag.SpecificCharacterSet, "ISO_IR 100").Set(DicomTag.PatientName, "Bär^Jörg").Set(DicomTag.SeriesDescription, "Hüfte"));
        var source = DicomFile.Open(path).Dataset;

        var (report, images) = Correct(path, "nmar");

        Assert.Equal(SeriesOutcome.Corrected, report.Outcome);
        Assert.Equal([-5, -2.5, 0], report.Slices.Select(slice => slice.PositionMm));
        Assert.Equal([1, 2, 3], images.Select(image => image.GetInt32(DicomTag.InstanceNumber)!.Value));
        Assert.All(images, image =>
        {
            Assert.All([DicomTag.PatientName, DicomTag.PatientID, DicomTag.StudyInstanceUID, DicomTag.FrameOfReferenceUID], tag => Assert.Equal(source.GetString(tag), image.GetString(tag)));
            Assert.Equal("Hüfte MAR", image.GetString(DicomTag.SeriesDescription));
            Assert.Equal(report.DerivedSeriesInstanceUid, image.GetString(DicomTag.SeriesInstanceUID));
            Assert.True(Provenance.IsOwnOutput(image));
            Assert.StartsWith("Tissue is estimated by metal artifact reduction.", image.GetString(DicomTag.ImageComments));
        });
        Assert.Empty(await Validator.ErrorsAsync(images[0]));
    }

    [Fact]
    public void A_retry_gives_the_same_UIDs_and_another_pipeline_gives_others()
    {
        var path = Change(_ => { });
        string?[] Uids(string pipeline) => [.. Correct(path, pipeline).Images.Select(image => image.GetString(DicomTag.SOPInstanceUID))];

        Assert.Equal(Uids("li"), Uids("li"));
        Assert.Equal(6, Uids("li").Union(Uids("nmar")).Count());
    }

    [Fact]
    public void Plain_FBP_can_still_be_corrected_as_an_image()
    {
        var (file, _) = new ReconstructedSeries(RawDataObject.Open(Change(_ => { })), pipeline: null, new MetalDetector()).CreateImage(0);

        Assert.Null(Eligibility.WhyNot(file.Dataset, file.TransferSyntax));
    }

    [Theory]
    [InlineData("later version", "later MarNode")]
    [InlineData("no geometry", "lacks its element")]
    [InlineData("short", "too short")]
    [InlineData("last slice NaN", "NaN")]
    [InlineData("one energy", "needs two energy bins")]
    public void Bad_data_fails_with_its_reason_before_anything_is_stored(string fault, string reason)
    {
        var path = fault switch
        {
            "later version" => Change(dataset => dataset.Set(new DicomTag(0x77, 0x1001), DicomVR.US, 2)),
            "no geometry" => Change(dataset => dataset.Remove(new DicomTag(0x77, 0x1002))),
            "short" => Change(dataset => dataset.SetBytes(new DicomTag(0x77, 0x1010), DicomVR.OF, new byte[100])),
            "last slice NaN" => Save(new MeasuredScan(Protocol, (slice, _) => Cylinder(20) * (slice == 2 ? float.NaN : 1))),
            _ => Change(_ => { }),
        };

        var (report, images) = Correct(path, fault == "one energy" ? "vmi-poly" : "li");

        Assert.Equal(SeriesOutcome.Failed, report.Outcome);
        Assert.Contains(reason, report.Reason, StringComparison.Ordinal);
        Assert.Empty(images);
    }

    private static Sinogram Cylinder(double radiusMm) =>
        new(48, 40, [.. Enumerable.Range(0, 48 * 40).Select(ray => (float)(0.04 * Math.Sqrt(Math.Max(radiusMm * radiusMm - Math.Pow(Protocol.Geometry.RayOf(0, ray % 40).OffsetMm, 2), 0))))]);

    private static (SeriesReport Report, DicomDataset[] Images) Correct(string path, string pipeline)
    {
        var images = new ConcurrentQueue<DicomDataset>();
        var report = new RawDataCorrector(PipelineCatalog.Create(pipeline), new MetalDetector()).Correct(new SeriesJob([path], image => images.Enqueue(image.File.Dataset)));
        return (report, [.. images]);
    }

    private string Save(MeasuredScan scan)
    {
        RawDataObject.Create(scan, new NewCtSeries("", "cylinder")).Save(_folder["raw.dcm"], DateTimeOffset.UnixEpoch);
        return _folder["raw.dcm"];
    }

    private string Change(Action<DicomDataset> change)
    {
        var file = DicomFile.Open(Save(new MeasuredScan(Protocol, (_, _) => Cylinder(25))));
        change(file.Dataset);
        file.Save(_folder["changed.dcm"]);
        return _folder["changed.dcm"];
    }
}
