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

    [Fact]
    public async Task Simulated_implants_give_a_report_that_stands_alone_and_names_no_patient()
    {
        var scans = Save("Secretson", Without, image => image.Set(DicomTag.ConvolutionKernel, "<b>B30</b>"));

        var result = (await ProcessResult.MarNodeAsync("commission", scans, _folder["out"], "--cases", "1", "--pipeline", "auto")).Succeeded();

        var (html, csv) = (File.ReadAllText(_folder["out/report.html"]), new CsvColumns(_folder["out/measures.csv"]));
        Assert.Contains("4/4", result.Output);
        Assert.Equal(["Hips", "Spinal screws and rods", "Fillings", "Markers and clips"], csv.Text("kind").Distinct());
        Assert.InRange(csv["error_hu"][1], 1, 0.7 * csv["error_hu"][0]);
        var kept = csv["finding_contrast_kept"].Where((share, row) =>
            csv.Text("image")[row] == "auto" && double.IsFinite(share));
        Assert.InRange(kept.Average(), 0.75, 1.1);
        Assert.DoesNotContain("Secretson", html + File.ReadAllText(_folder["out/measures.csv"]), StringComparison.OrdinalIgnoreCase);
        Assert.DoesNotMatch("<script|<link|<b>|(src|href)=\"(?!data:image/png)", html);
        Assert.Equal(9, html.Split("<svg").Length - 1);
        Assert.Contains("out of place", html);
    }

    [Fact]
    public async Task A_phantom_is_compared_with_its_own_scan_without_the_inserts()
    {
        string[] arguments = ["commission", Save("empty", Without), _folder["out"], "--with-metal", Save("full", WithMetal), "--pipeline", "nmar"];

        (await ProcessResult.MarNodeAsync(arguments)).Succeeded();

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

    private string Save(string name, Image hu, Action<DicomDataset>? change = null)
    {
        var series = new NewCtSeries(name, name) { PatientName = name, PatientId = name, Kvp = 120, Customize = change };
        series.CreateSlice(hu, 0).Save(Path.Combine(Directory.CreateDirectory(_folder[name]).FullName, $"{name}.dcm"));
        return _folder[name];
    }
}
