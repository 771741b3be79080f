using MarNode.Imaging.Derived;
using MarNode.Tomography;

namespace MarNode.EndToEnd.Tests.Phantoms;

/// <summary>Drawn images, whose scores follow from arithmetic: a disc of water, 128 pixels of 1 mm wide, with an implant and a bone.</summary>
public sealed class ScoreTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public ScoreTests()
    {
        foreach (var name in new[] { "a", "b" })
        {
            Save($"truth/{name}", Disc(0), Disc(0, withImplant: false));
            Save($"scan/{name}", Disc(100), Disc(0, withImplant: false));
        }

        Save("out/a", Disc(-25), Disc(0, withImplant: false));
        Save("out/b", Disc(150).Map(hu => Math.Min(hu, 1900)), Disc(0, withImplant: false));
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Each_case_is_scored_by_the_share_of_its_error_that_is_left()
    {
        var scores = await CsvColumns.ScoreAsync(_folder.Path, _folder["out"], "--picture", _folder["sheet.png"]);

        Assert.Equal(["a", "b", "mean"], scores.Text("case"));
        Assert.All(["error", "near", "bone"], column => Assert.Equal([0.25, 1.5, 0.875], scores[column]));
        Assert.Equal([0, 100, 50], scores["harm%"]);
        Assert.Equal([100, 0, 50], scores["metal%"]);
        Assert.True(File.Exists(_folder["sheet.png"]));
    }

    [Fact]
    public async Task A_truth_without_painted_implants_takes_them_from_the_scan()
    {
        Save("truth/a", Disc(0, withImplant: false), Disc(0, withImplant: false));

        Assert.Equal(0.25, (await CsvColumns.ScoreAsync(_folder.Path, _folder["out"]))["error"][0]);
    }

    [Fact]
    public async Task A_finding_keeps_its_contrast_against_its_surroundings()
    {
        Save("findings/truth/a", Disc(0, lesionHu: 80));
        Save("findings/scan/a", Disc(100, lesionHu: 80));
        Save("findings-out/a", Disc(-15, lesionHu: 32));
        File.WriteAllText(_folder["findings/findings.json"], """{ "a": [{ "kind": "lesion", "x": 10, "y": -20, "radius": 4 }] }""");

        var scores = await CsvColumns.ScoreAsync(_folder.Path, _folder["out"], "--findings", _folder["findings"], "--corrected-findings", _folder["findings-out"]);

        Assert.Equal([0.4, double.NaN, 0.4], scores["kept"]);
        Assert.Equal([100, double.NaN, 100], scores["lost%"]);
    }

    [Theory]
    [InlineData("out/b/0001.dcm", 1, "slice 1 of b is missing, and counts as uncorrected")]
    [InlineData("truth/b/0002.dcm", 2, "slice 2 of b is missing: it should lie at 2 mm")]
    public async Task A_missing_slice_is_named(string file, int exitCode, string message)
    {
        File.Delete(_folder[file]);

        var result = await EvaluateAsync();

        Assert.Equal(exitCode, result.ExitCode);
        Assert.Contains(message, result.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0, 2, false)]
    [InlineData(0, 4, true)]
    [InlineData(20, 0, false)]
    public async Task Only_a_slice_with_neither_metal_nor_streaks_must_stay_within_3_HU(float scanHu, float resultHu, bool isFault)
    {
        Save("scan/a", Disc(100), Disc(scanHu, withImplant: false));
        Save("out/a", Disc(-25), Disc(resultHu, withImplant: false));

        var result = await EvaluateAsync();

        Assert.Equal(isFault ? 1 : 0, result.ExitCode);
        Assert.Equal(isFault, result.Error.Contains("slice 2 of a has neither metal nor streaks, but was changed", StringComparison.Ordinal));
    }

    private static Image Disc(float errorHu, bool withImplant = true, float lesionHu = 0)
    {
        var image = new Image(new ImageGrid(128, 128, 1));
        for (var i = 0; i < image.Pixels.Length; i++)
        {
            var (x, y) = (image.Grid.XMm(i % 128), image.Grid.YMm(i / 128));
            var tissueHu = (double.Hypot(x + 30, y) < 8 ? 800 : 0) + (double.Hypot(x - 10, y + 20) < 4 ? lesionHu : 0) + errorHu;
            image.Pixels[i] = withImplant && double.Hypot(x, y) < 6 ? 3071 : double.Hypot(x, y) < 55 ? tissueHu : -1000;
        }

        return image;
    }

    private void Save(string path, params Image[] slices) => new NewCtSeries(path, "disc").Save(_folder[path], slices);

    private Task<ProcessResult> EvaluateAsync() => ProcessResult.MarNodeAsync("evaluate", _folder["scan"], _folder["out"], "--truth", _folder["truth"]);
}
