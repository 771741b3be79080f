using System.Text.Json.Nodes;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Tomography;

namespace MarNode.EndToEnd.Tests.Images;

public sealed class ImageCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public ImageCommandTests()
    {
        new NewCtSeries("hip", "Hip\e[2J").Save(_folder["in/patient/hip"], [Slice(metal: false), Slice(metal: true)]);
        new NewCtSeries("liver", "Liver").Save(_folder["in/liver"], [Slice(metal: false)]);
        new NewCtSeries("scout", "Scout") { ImageType = @"ORIGINAL\PRIMARY\LOCALIZER" }.Save(_folder["in/scout"], [Slice(metal: true)]);
        File.WriteAllText(_folder["in/readme.txt"], "Not an image.");
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Correct_mirrors_series_with_metal_and_reports_on_all()
    {
        var result = (await CorrectAsync("out", "--preview")).Succeeded();

        Assert.Equal(["patient/hip/0001.dcm", "patient/hip/0002.dcm", "previews/patient/hip/0002.png"], Written("out"));
        Assert.Matches(@"0002\.dcm +metal +\d+ mm2 +streaks +[\d.]+ -> +[\d.]+ HU +\S", result.Output);
        Assert.Contains("\"Liver\": no metal", result.Output);
        Assert.Contains("skipped, because it is a localizer", result.Output);
        Assert.DoesNotContain('\e', result.Output);
        Assert.Empty(result.Error);
    }

    [Fact]
    public async Task Correct_leaves_a_measured_series_alone_unless_it_is_asked_for()
    {
        new NewCtSeries("score", "SmartScore").Save(_folder["in/score"], [Slice(metal: true)]);

        var usual = (await CorrectAsync("usual")).Succeeded();
        (await CorrectAsync("asked", "--correct-measured-series")).Succeeded();

        Assert.Contains("made for calcium scoring", usual.Output);
        Assert.Equal(["score/0001.dcm"], Written("asked").Except(Written("usual")));
    }

    [Fact]
    public async Task Correct_gives_the_same_bytes_again_on_any_number_of_threads()
    {
        (await CorrectAsync("in/out", "--threads", "1")).Succeeded();
        var first = File.ReadAllBytes(_folder["in/out/patient/hip/0002.dcm"]);

        (await CorrectAsync("in/out", "--threads", "3")).Succeeded();

        Assert.Equal(first, File.ReadAllBytes(_folder["in/out/patient/hip/0002.dcm"]));
        Assert.Equal(2, Written("in/out").Length);
    }

    [Fact]
    public async Task Correct_never_replaces_an_original()
    {
        var original = File.ReadAllBytes(_folder["in/patient/hip/0002.dcm"]);

        var result = await CorrectAsync("in");

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("Give another OUT", result.Error);
        Assert.Equal(original, File.ReadAllBytes(_folder["in/patient/hip/0002.dcm"]));
    }

    [Fact]
    public async Task Damaged_series_is_named_and_does_not_stop_the_others()
    {
        var damaged = _folder["in/liver/0001.dcm"];
        File.WriteAllBytes(damaged, File.ReadAllBytes(damaged)[..^100]);

        var result = await CorrectAsync("out", "--pipeline", "li");

        Assert.Equal(1, result.ExitCode);
        Assert.Matches(@"^marnode: Cannot read liver.0001\.dcm: .*PixelData.*\n.+\n$", result.Error);
        Assert.Contains("pipeline li", DicomFile.Open(_folder["out/patient/hip/0002.dcm"]).Dataset.GetString(DicomTag.DerivationDescription));
    }

    [Theory]
    [InlineData("--pipeline", "nope", "nmar")]
    [InlineData("--option", "nope=1", "no option 'nope'")]
    [InlineData("--option", "nope", "NAME=VALUE")]
    [InlineData("--threads", "0", "--threads")]
    [InlineData("--threshold", "NaN", "--threshold")]
    public async Task Wrong_usage_exits_with_2_and_writes_nothing(string option, string value, string message)
    {
        var result = await CorrectAsync("out", option, value);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(message, result.Error);
        Assert.False(Path.Exists(_folder["out"]));
    }

    [Theory]
    [InlineData("in/readme.txt", 1, "no DICOM file")]
    [InlineData("nowhere", 2, "no file or folder")]
    public async Task Input_without_images_is_an_error(string input, int exitCode, string message)
    {
        var result = await ProcessResult.MarNodeAsync("detect", _folder[input]);

        Assert.Equal(exitCode, result.ExitCode);
        Assert.Contains(message, result.Error);
    }

    [Fact]
    public async Task Detect_says_in_json_which_slices_hold_how_much_metal()
    {
        var series = JsonNode.Parse((await ProcessResult.MarNodeAsync("detect", _folder["in"], "--json")).Succeeded().Output)!.AsArray();

        Assert.Equal(["no-metal", "metal", "skipped"], series.Select(one => (string)one!["status"]!));
        var slice = Assert.Single(series[1]!["metalSlices"]!.AsArray())!;
        Assert.Equal(2, (int)slice["instanceNumber"]!);
        Assert.InRange((double)slice["metalAreaMm2"]!, 100, 160);
    }

    [Fact]
    public async Task Pipelines_lists_names_and_the_default() =>
        Assert.Matches(@"(?ms)^(?=.*^li\b)(?=.*^nmar\b)(?=.*\(default\))", (await ProcessResult.MarNodeAsync("pipelines")).Succeeded().Output);

    /// <summary>A water cylinder, with or without a rod of 128 mm².</summary>
    private static Image Slice(bool metal) => new(
        new ImageGrid(64, 64, 2),
        [.. Enumerable.Range(0, 64 * 64).Select(i => double.Hypot((i % 64) - 31.5, (i / 64) - 31.5) switch { < 3 when metal => 3071f, < 26 => 0, _ => -1000 })]);

    private Task<ProcessResult> CorrectAsync(string output, params string[] options) => ProcessResult.MarNodeAsync(["correct", _folder["in"], _folder[output], .. options]);

    private string[] Written(string output) =>
        [.. Directory.GetFiles(_folder[output], "*", SearchOption.AllDirectories).Select(path => Path.GetRelativePath(_folder[output], path).Replace('\\', '/')).Order(StringComparer.Ordinal)];
}
