using System.Numerics;
using MarNode.Dicom;
using MarNode.Imaging.Pictures;
using MarNode.Imaging.Sources;

namespace MarNode.EndToEnd.Tests.Projections;

public sealed class ConeBeamTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public async Task A_volume_that_plastimatch_projects_is_reconstructed_with_its_water_and_its_ball_in_place()
    {
        var ball = new Vector3(35, -20, 28);
        static float Inside(float depthMm) => Math.Clamp(0.5f + depthMm / 2.5f, 0, 1);
        float Density(Vector3 place) => Inside(75 - float.Hypot(place.X, place.Y)) + Inside(12 - Vector3.Distance(place, ball)) / 2;
        var keys = await PlastimatchScan.ProjectAsync(_folder.Path, voxels: 80, Density, views: 120, cells: 96);
        await File.WriteAllTextAsync(_folder["g.json"], $$"""{ {{keys}}, "ImageSize": 80, "PixelMm": 2.5, "Kernel": "soft", "Slices": 41, "SliceSpacingMm": 2.5 }""");

        var result = await RunAsync("reconstruct", _folder["scan.f32"], _folder["out"], "--geometry", _folder["g.json"], "--pipeline", "none");

        var voxels = CtSeries.Read(Directory.GetFiles(_folder["out"])).Slices.SelectMany(slice => slice.ReadPixels().Hu.Pixels
            .Select((hu, i) => (Place: new Vector3(2.5f * (i % 80 - 39.5f), 2.5f * (i / 80 - 39.5f), (float)slice.PositionMm), Hu: hu))).ToArray();
        var near = Array.FindAll(voxels, voxel => Vector3.Distance(voxel.Place, ball) < 18);
        var water = voxels.Where(voxel => float.Hypot(voxel.Place.X, voxel.Place.Y) < 60 && Vector3.Distance(voxel.Place, ball) > 18);
        Assert.Equal("", result.Error);
        Assert.All(water.GroupBy(voxel => voxel.Place.Z, voxel => voxel.Hu), slice => Assert.Equal(0, slice.Average(), 10.0));
        Assert.InRange(Vector3.Distance(near.Aggregate(Vector3.Zero, (sum, voxel) => sum + voxel.Place * voxel.Hu) / near.Sum(voxel => voxel.Hu), ball), 0, 0.2);
        Assert.Equal(500, near.Where(voxel => Vector3.Distance(voxel.Place, ball) < 6).Average(voxel => voxel.Hu), 15.0);
    }

    [SkippableFact]
    public async Task A_packed_cone_beam_scan_comes_out_of_the_node_as_reconstruct_makes_it_and_can_be_scored()
    {
        await RunAsync("simulate", "balls", _folder["sim"], "--trajectory", "half-fan", "--matrix", "64", "--slices", "7", "--spacing", "2");
        string[] flat = [_folder["sim/projections/projections.f32"], "--geometry", _folder["sim/projections/geometry.json"]];
        await RunAsync(["pack", .. flat, _folder["packed.dcm"], "--patient-id", "P7"]);
        await RunAsync(["reconstruct", .. flat, _folder["out"], "--pipeline", "nmar"]);
        await using var pacs = await Orthanc.StartAsync(_folder["pacs"]);
        await using var node = await new ServedNode(_folder["node"], pacs.Port, settings => settings["Routes"]![0]!["Pipeline"] = "nmar").StartAsync();

        (await Dcmtk.StoreAsync(node.Port, ServedNode.AeTitle, _folder["packed.dcm"])).Succeeded();

        await Loopback.UntilAsync(async () => await pacs.CountInstancesAsync() >= 8, "the object and seven images in the PACS");
        var images = (await pacs.ExportAsync(_folder["held"])).Where(path => DicomFile.OpenHeader(path).Meta.SopClassUid == DicomUID.CTImageStorage);
        var byHeight = images.ToDictionary(path => DicomFile.OpenHeader(path).Dataset.GetDouble(DicomTag.ImagePositionPatient, 2)!.Value);
        Assert.Equal([-6, -4, -2, 0, 2, 4, 6], byHeight.Keys.Order());
        Assert.Equal(CtFile.ReadSlice(_folder["out/0003.dcm"]).Hu.Pixels, CtFile.ReadSlice(byHeight[-2]).Hu.Pixels);
        Assert.Equal(CtFile.ReadSlice(_folder["sim/scan/0003.dcm"]).Hu[32, 32], ViewedSlice.Read(_folder["packed.dcm"], 3).Hu[32, 32], 1.0);
        Assert.Matches(@"mean +0\.[0-3]", (await RunAsync("evaluate", _folder["sim/scan"], _folder["out"], "--truth", _folder["sim/truth"], "--scores")).Output);
    }

    [Theory]
    [InlineData("--rows 4", "need --trajectory helix")]
    [InlineData("--trajectory saddle", "cone, short, half-fan, helix")]
    [InlineData("--trajectory helix --rows 16 --pitch 2", "leaves gaps")]
    [InlineData("--trajectory cone --matrix 1024 --slices 900 --spacing 0.1", "limit")]
    public async Task A_scan_that_cannot_be_simulated_is_refused_before_anything_is_written(string options, string message)
    {
        var result = await ProcessResult.MarNodeAsync(["simulate", "balls", _folder["sim"], .. options.Split(' ')]);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(message, result.Error, StringComparison.Ordinal);
        Assert.False(Path.Exists(_folder["sim"]));
    }

    private static async Task<ProcessResult> RunAsync(params string[] arguments) => (await ProcessResult.MarNodeAsync(arguments)).Succeeded();
}
