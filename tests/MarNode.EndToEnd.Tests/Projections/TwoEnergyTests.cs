using MarNode.Dicom;
using MarNode.Imaging.Sources;

namespace MarNode.EndToEnd.Tests.Projections;

public sealed class TwoEnergyTests(TwoEnergyTests.SimulatedRods rods) : IClassFixture<TwoEnergyTests.SimulatedRods>, IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public async Task Storescu_of_a_two_energy_scan_puts_a_monochromatic_series_into_Orthanc_and_foreign_raw_data_is_only_forwarded()
    {
        var foreign = DicomFile.Open(rods["projections.dcm"]);
        foreign.Dataset.Set(new DicomTag(0x77, 0x10), DicomVR.LO, "ACME").Set(DicomTag.SOPInstanceUID, "2.25.1").Set(DicomTag.SeriesInstanceUID, "2.25.2");
        foreign.Save(_folder["foreign.dcm"]);
        await using var pacs = await Orthanc.StartAsync(_folder["pacs"]);
        await using var node = await new ServedNode(_folder["node"], pacs.Port, settings => settings["Routes"]![0]!["Pipeline"] = "vmi-atable").StartAsync();

        (await Dcmtk.StoreAsync(node.Port, ServedNode.AeTitle, "-xi", _folder["foreign.dcm"], rods["projections.dcm"])).Succeeded();

        await Loopback.UntilAsync(async () => await pacs.CountInstancesAsync() >= 4, "two objects and two images in the PACS");
        var held = (await pacs.ExportAsync(_folder["held"])).ToLookup(path => DicomFile.OpenHeader(path).Meta.SopClassUid);
        var source = DicomFile.Open(rods["projections.dcm"]).Dataset;
        Assert.Equal((2, 2), (held[DicomUID.RawDataStorage].Count(), held[DicomUID.CTImageStorage].Count()));
        Assert.All(held[DicomUID.RawDataStorage], path => Assert.True(DicomFile.Open(path).Dataset.GetBytes(new DicomTag(0x77, 0x1010)).Span.SequenceEqual(File.ReadAllBytes(rods["projections.f32"]))));
        foreach (var path in held[DicomUID.CTImageStorage])
        {
            var image = DicomFile.OpenHeader(path).Dataset;
            Assert.Equal(source.GetString(DicomTag.StudyInstanceUID), image.GetString(DicomTag.StudyInstanceUID));
            Assert.Equal(@"DERIVED\SECONDARY\AXIAL\VMI", image.GetString(DicomTag.ImageType));
            Assert.EndsWith(" 100 keV MAR", image.GetString(DicomTag.SeriesDescription), StringComparison.Ordinal);
            Assert.Equal(100, image.GetItem(DicomTag.MultienergyCTCharacteristicsSequence)!.GetDouble(DicomTag.MonoenergeticEnergyEquivalent));
            Assert.Equal(0, WaterBetweenTheRodsHu(path), 6.0);
            await AssertValidAsync(path, "CTImage");
        }
    }

    [SkippableFact]
    public async Task A_users_own_wedge_and_sinogram_give_the_same_image_as_files_and_as_a_packed_object()
    {
        await RunAsync("calibrate", rods["step-wedge.csv"], _folder["own.json"], "--kvp", "140", "--low-kev", "20", "--high-kev", "90");
        string[] described = ["--geometry", rods["geometry.json"], "--calibration", _folder["own.json"]];

        await RunAsync(["pack", rods["projections.f32"], _folder["own.dcm"], "--patient-id", "P7", .. described]);
        await RunAsync(["reconstruct", rods["projections.f32"], _folder["flat"], "--pipeline", "vmi-poly", "--option", "Kev=110", .. described]);
        await RunAsync("reconstruct", _folder["own.dcm"], _folder["packed"], "--pipeline", "vmi-poly", "--option", "Kev=110");

        Assert.Equal(CtFile.ReadSlice(_folder["flat/0002.dcm"]).Hu.Pixels, CtFile.ReadSlice(_folder["packed/0002.dcm"]).Hu.Pixels);
        Assert.Equal(0, WaterBetweenTheRodsHu(_folder["packed/0002.dcm"]), 12.0);
        Assert.Equal("P7", DicomFile.OpenHeader(_folder["packed/0002.dcm"]).Dataset.GetString(DicomTag.PatientID));
        await AssertValidAsync(_folder["own.dcm"], "RawData");
    }

    [Fact]
    public async Task A_calibration_from_another_spectrum_is_refused()
    {
        await RunAsync("calibrate", "simulated", _folder["120.json"], "--kvp", "120");

        var result = await ProcessResult.MarNodeAsync("reconstruct", rods["projections.dcm"], _folder["out"], "--calibration", _folder["120.json"], "--pipeline", "vmi-atable");

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("another spectrum: 120 kV", result.Error, StringComparison.Ordinal);
        Assert.False(Path.Exists(_folder["out"]));
    }

    private static async Task RunAsync(params string[] arguments) => (await ProcessResult.MarNodeAsync(arguments)).Succeeded();

    private static double WaterBetweenTheRodsHu(string path)
    {
        var hu = CtFile.ReadSlice(path).Hu;
        return Enumerable.Range(0, 36).Average(i => hu[61 + i % 6, 61 + i / 6]);
    }

    private static async Task AssertValidAsync(string path, string iod)
    {
        var findings = (await ProcessResult.RunAsync(Require.Program("dciodvfy", "dicom3tools"), path)).Error.Split('\n');
        Assert.Contains(iod, findings);
        Assert.DoesNotContain(findings, line => line.Contains("Error", StringComparison.Ordinal));
    }

    /// <summary>Two slices of titanium rods from the photon-counting detector.</summary>
    public sealed class SimulatedRods : IAsyncLifetime, IDisposable
    {
        private readonly TempFolder _folder = new();

        public string this[string name] => _folder[$"projections/{name}"];

        public Task InitializeAsync() => RunAsync("simulate", "rod", _folder.Path, "--bins", "2", "--metal", "titanium", "--matrix", "128", "--slices", "2");

        public Task DisposeAsync() => Task.CompletedTask;

        public void Dispose() => _folder.Dispose();
    }
}
