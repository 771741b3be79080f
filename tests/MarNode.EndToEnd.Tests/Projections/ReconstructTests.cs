using MarNode.Imaging.Sources;
using MarNode.Tomography;
using MarNode.Validation.Metrics;

namespace MarNode.EndToEnd.Tests.Projections;

public sealed class ReconstructTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private static string Geometry => Require.Shared("projections/geometry.json");

    private static string Hips => Require.Shared("projections/hips.f32");

    private static string NoMetal => Require.Shared("projections/hips-without-metal.f32");

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public async Task Sinogram_segmentation_gains_14_dB_on_hips_outside_the_image_and_leaves_data_without_metal_alone()
    {
        var (truth, plain) = (await ReconstructAsync(NoMetal, "none"), await ReconstructAsync(Hips, "none"));

        var (corrected, untouched) = (await ReconstructAsync(Hips, "sinogram-segmentation"), await ReconstructAsync(NoMetal, "sinogram-segmentation"));

        Assert.InRange(RegionQuality.Of(corrected, truth).PsnrDb - RegionQuality.Of(plain, truth).PsnrDb, 14, 30);
        Assert.Equal(truth.Pixels, untouched.Pixels);
    }

    [SkippableFact]
    public async Task Plain_FBP_lies_the_same_way_round_as_the_scanners_image()
    {
        var image = await ReconstructAsync(NoMetal, "none");
        var scanned = CtFile.ReadSlice(Require.Shared("cases/truth/hip-bilateral/1.dcm")).Hu.Resample(image.Grid);

        var errors = Enumerable.Range(0, 8).Select(turn => RegionQuality.Of(Turned(image, turn), scanned).Mse).ToArray();

        Assert.InRange(Math.Sqrt(errors[0]), 0, Math.Sqrt(errors[1..].Min()) / 4);
    }

    [SkippableTheory]
    [InlineData("", 2, "needs --geometry")]
    [InlineData("--geometry G --pipeline vmi-atable", 1, "needs two energy bins")]
    [InlineData("--geometry G --pipeline sharpen", 2, "no pipeline 'sharpen'")]
    [InlineData("--geometry G --pipeline none --option Kev=70", 2, "takes no --option")]
    [InlineData("--geometry G --calibration G", 2, "calibration cannot have the key 'Detector'")]
    [InlineData("--geometry absent.json", 2, "no file 'absent.json'")]
    public async Task A_wrong_request_names_its_cause_and_writes_nothing(string arguments, int exitCode, string message)
    {
        var result = await ProcessResult.MarNodeAsync(["reconstruct", Hips, _folder["out"], .. arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => word == "G" ? Geometry : word)]);

        Assert.Equal(exitCode, result.ExitCode);
        Assert.Contains(message, result.Error, StringComparison.Ordinal);
        Assert.False(Path.Exists(_folder["out"]));
    }

    [SkippableFact]
    public async Task A_file_in_the_way_is_not_replaced()
    {
        await File.WriteAllTextAsync(_folder["0001.dcm"], "mine");

        var result = await ProcessResult.MarNodeAsync("reconstruct", Hips, _folder.Path, "--geometry", Geometry);

        Assert.Equal((2, "mine"), (result.ExitCode, await File.ReadAllTextAsync(_folder["0001.dcm"])));
    }

    [Fact]
    public async Task A_sinogram_of_4_GB_is_refused_for_packing()
    {
        await File.WriteAllTextAsync(_folder["geometry.json"], """
            { "Detector": "parallel", "Views": 1024, "Channels": 1024, "ChannelMm": 0.5, "WaterPerMm": 0.02, "Slices": 1024 }
            """);
        await using (var sparse = File.Create(_folder["scan.f32"]))
        {
            sparse.SetLength(4L << 30);
        }

        var result = await ProcessResult.MarNodeAsync(
            "pack", _folder["scan.f32"], _folder["packed.dcm"], "--geometry", _folder["geometry.json"], "--patient-id", "P7");

        Assert.Contains("less than 4 GB of projections. Split the slices", result.Error, StringComparison.Ordinal);
        Assert.NotEqual(0, result.ExitCode);
        Assert.False(File.Exists(_folder["packed.dcm"]));
    }

    /// <summary>One of the eight ways to mirror and turn a square.</summary>
    private static Image Turned(Image image, int way) => new(image.Grid, [.. Enumerable.Range(0, image.Pixels.Length).Select(i =>
    {
        var (x, y) = ((way & 1) == 0 ? i % image.Width : image.Width - 1 - i % image.Width, (way & 2) == 0 ? i / image.Width : image.Width - 1 - i / image.Width);
        return (way & 4) == 0 ? image[x, y] : image[y, x];
    })]);

    private async Task<Image> ReconstructAsync(string projections, string pipeline)
    {
        var result = (await ProcessResult.MarNodeAsync("reconstruct", projections, _folder["out"], "--geometry", Geometry, "--pipeline", pipeline)).Succeeded();
        Assert.Equal("", result.Error);
        return CtFile.ReadSlice(_folder["out/0001.dcm"]).Hu;
    }
}
