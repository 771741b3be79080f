using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;

namespace MarNode.EndToEnd.Tests.Commissioning;

public sealed class CommissionTests : IDisposable
{
    private static readonly Scanner Scanner =
        new(Phantom.Hip, new ScanSettings { Matrix = 256, FieldOfViewMm = 420, Geometry = new ParallelGeometry(360, 384, 420.0 / 384) });

    private static readonly Image WithMetal = Scanner.Scan(0), Without = Scanner.Reconstruct(Scanner.Measure(0, withMetal: false));

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public async Task Real_volumes_get_a_verdict_for_each_kind_that_their_anatomy_suits()
    {
        foreach (var (slab, folder) in new[] { ("c4kc-kits-04", "pelvis"), ("hcc-tace-seg-10", "spine") })
        {
            foreach (var path in Directory.GetFiles(Require.Shared($"slabs/{slab}")))
            {
                File.Copy(path,
                    Path.Combine(Directory.CreateDirectory(_folder[$"scans/{folder}"]).FullName, Path.GetFileName(path)));
            }
        }

        var result = await ProcessResult.MarNodeAsync(
            "commission", _folder["scans"], _folder["out"], "--cases", "1", "--pipeline", "li", "--pipeline", "auto");

        Assert.Equal(3, result.ExitCode);
        Assert.Contains("4/4 cases", result.Output);
        Assert.Contains("Fillings: left out, since no slice shows a jaw with teeth.", result.Output);
        Assert.Contains("li fails for Titanium screws:", result.Output);
        Assert.Matches(@"scan +\w+ +FAIL", result.Output);
        var csv = new CsvColumns(_folder["out/measures.csv"]);
        Assert.Equal(["One hip", "Two hips", "Titanium screws", "Markers and clips"], csv.Text("kind").Distinct());
        Assert.All(Enumerable.Range(0, 4), one =>
            Assert.InRange(csv["error_hu"][3 * one + 2], 1, 0.7 * csv["error_hu"][3 * one]));
        Assert.InRange(csv["water_path_between_mm"][3], 10, 60);
        Assert.InRange(csv["lucent_line_kept"][7], 0, 0.5);
        Assert.InRange(csv["lucent_line_kept"][8], 0.7, 1.2);
    }

    [Fact]
    public async Task A_single_slice_gives_a_report_that_stands_alone_and_names_no_patient()
    {
        var jaw = new Scanner(Phantom.Jaw, new ScanSettings { Matrix = 256 });
        var scans = Save("Secretson", jaw.Reconstruct(jaw.Measure(0, withMetal: false)), image =>
            image.Set(DicomTag.ConvolutionKernel, "<b>B30</b>"));

        var result =
            await ProcessResult.MarNodeAsync("commission", scans, _folder["out"], "--cases", "1", "--pipeline", "none");

        Assert.Contains("scan fails for Fillings", result.Error);
        Assert.Contains("Two hips: left out", result.Output);
        Assert.All(Directory.GetFiles(_folder["out"]), file =>
            Assert.DoesNotContain("Secretson", File.ReadAllText(file), StringComparison.OrdinalIgnoreCase));
        Assert.DoesNotMatch("<script|<link|<b>|(src|href)=\"(?!data:image/png)",
            File.ReadAllText(_folder["out/report.html"]));

        // The record of this same case, as the first release with records wrote it.
        var recorded = Path.Combine(Repository.Root, "tests/MarNode.EndToEnd.Tests/Commissioning/Record-1");
        var record = JsonNode.Parse(File.ReadAllText(Path.Combine(recorded, "cases.json")))!;
        record["Cases"]![0]!["Plan"]!["Slice"] =
            (string?)JsonNode.Parse(File.ReadAllText(_folder["out/cases.json"]))!["Cases"]![0]!["Plan"]!["Slice"];
        File.WriteAllText(_folder["out/cases.json"], record.ToJsonString());
        File.Copy(Path.Combine(recorded, "tolerances.json"), _folder["out/tolerances.json"], overwrite: true);
        Assert.Contains("Against the report of 2027-01-01",
            (await ProcessResult.MarNodeAsync("commission", scans, _folder["again"], "--against", _folder["out"])).Output);
    }

    [Fact]
    public async Task The_exit_code_follows_the_sites_tolerances_and_a_repeat_keeps_them()
    {
        string[] scans = ["commission", Save("empty", Without), "--with-metal", Save("full", WithMetal)];
        Assert.Equal(3, (await ProcessResult.MarNodeAsync([.. scans, _folder["ours"], "--pipeline", "none"])).ExitCode);
        var open = Regex.Replace(File.ReadAllText(_folder["ours/tolerances.json"]), @":-?[0-9.]+", ":null");
        File.WriteAllText(_folder["open.json"], open);
        File.WriteAllText(_folder["tight.json"],
            open.Insert(1, """ "phantom": { "SSIM": { "min": 0.999 } }, // ours""" + "\n"));

        (await ProcessResult.MarNodeAsync(
            [.. scans, _folder["open"], "--pipeline", "li", "--tolerances", _folder["open.json"]])).Succeeded();
        var repeat = (await ProcessResult.MarNodeAsync(
            [.. scans, _folder["again"], "--against", _folder["open/report.html"]])).Succeeded();
        var tight = await ProcessResult.MarNodeAsync(
            [.. scans, _folder["tight"], "--against", _folder["open"], "--tolerances", _folder["tight.json"]]);

        Assert.Contains(": no change.", repeat.Output);
        Assert.Equal(3, tight.ExitCode);
        Assert.Contains("and should be at least 0.999", tight.Output);
    }

    [Fact]
    public async Task A_repeat_finds_what_changed_and_nothing_else()
    {
        // The networks take no pixels as coarse as the scanner's.
        static void Finer(DicomDataset image) => image.Set(DicomTag.PixelSpacing, 1.4, 1.4);
        string[] scans = ["commission", Save("empty", Without, Finer), "--with-metal", Save("full", WithMetal, Finer)];
        await ProcessResult.MarNodeAsync([.. scans, _folder["out"], "--pipeline", "auto", "--pipeline", "li"]);

        var repeat = await ProcessResult.MarNodeAsync([.. scans, _folder["again"], "--against", _folder["out"], "--option", "Network=off"]);

        Assert.Equal(4, repeat.ExitCode);
        Assert.Matches("auto ran as .* and now as \"auto Network=off", repeat.Output);
        Assert.Matches("auto, Phantom: .* went from", repeat.Output);
        Assert.DoesNotMatch("li, |The scan itself", repeat.Output);
    }

    [Fact]
    public async Task A_phantom_is_compared_with_its_own_scan_without_the_inserts()
    {
        string[] arguments = ["commission", Save("empty", Without), _folder["out"], "--with-metal", Save("full", WithMetal), "--pipeline", "nmar"];

        await ProcessResult.MarNodeAsync(arguments);

        var csv = new CsvColumns(_folder["out/measures.csv"]);
        Assert.Equal(["scan", "nmar"], csv.Text("image"));
        Assert.Equal(1, csv["finding_contrast_kept"][0], 0.01);
        string[] lowered = ["error_hu", "streak_amplitude_hu", "water_path_error_mm"];
        Assert.All(lowered, measure => Assert.InRange(csv[measure][1], 0.01, 0.7 * csv[measure][0]));
    }

    [Theory]
    [InlineData("metal in the truth", "holds metal, so it cannot serve as the truth")]
    [InlineData("not CT", "holds no CT slices")]
    [InlineData("only air", "No slice shows a body")]
    [InlineData("unknown measure", "cannot have the key")]
    [InlineData("no earlier report", "holds no report")]
    [InlineData("no inserts", "holds no metal")]
    [InlineData("moved", "from where it was")]
    [InlineData("other voltage", "was scanned at 80 kV, not 120")]
    [InlineData("other position", "lies at 7 mm")]
    public async Task Scans_that_do_not_suit_are_refused_with_the_cause(string fault, string told)
    {
        string[] WithInserts(Image hu, Action<DicomDataset>? change = null) => [Save("empty", Without), "--with-metal", Save("full", hu, change)];
        string[] scans = fault switch
        {
            "metal in the truth" => [Save("full", WithMetal)],
            "not CT" => [Save("empty", Without, image => image.Set(DicomTag.SOPClassUID, DicomUID.SecondaryCaptureImageStorage))],
            "only air" => [Save("empty", Without.Map(_ => -1000))],
            "unknown measure" => [Save("empty", Without), "--tolerances", Write("""{ "sim": { "Min": 1 } }""")],
            "no earlier report" => [Save("empty", Without), "--against", _folder.Path],
            "no inserts" => WithInserts(Without),
            "moved" => WithInserts(new Image(WithMetal.Grid, [.. WithMetal.Pixels[2..], -1000, -1000])),
            "other voltage" => WithInserts(WithMetal, image => image.Set(DicomTag.KVP, 80)),
            _ => WithInserts(WithMetal, image => image.Set(DicomTag.ImagePositionPatient, 0, 0, 7)),
        };

        var result = await ProcessResult.MarNodeAsync(["commission", scans[0], _folder["out"], .. scans[1..]]);

        Assert.NotEqual(0, result.ExitCode);
        Assert.Contains(told, result.Error);
        Assert.False(File.Exists(_folder["out/report.html"]));
    }

    private string Write(string text)
    {
        File.WriteAllText(_folder["file.json"], text);
        return _folder["file.json"];
    }

    private string Save(string name, Image hu, Action<DicomDataset>? change = null)
    {
        var series = new NewCtSeries(name, name) { PatientName = name, PatientId = name, Kvp = 120, Customize = change };
        series.CreateSlice(hu, 0).Save(Path.Combine(Directory.CreateDirectory(_folder[name]).FullName, $"{name}.dcm"));
        return _folder[name];
    }
}
