using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using MarNode.Dicom;

namespace MarNode.EndToEnd.Tests.Quality;

public sealed partial class AutoQualityTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    /// <summary>The script itself fails if padding or a slice without metal was changed.</summary>
    [SkippableFact]
    public async Task The_default_pipeline_meets_its_scores_on_the_cases()
    {
        var (cases, score, python) = (Require.Shared("cases"), Require.Shared("tools/score.py"), Require.Python("skimage", "python3-skimage"));
        (await ProcessResult.MarNodeAsync("correct", Path.Combine(cases, "scan"), _folder.Path)).Succeeded();

        var table = (await ProcessResult.RunAsync(python, score, cases, _folder.Path)).Succeeded().Output.Trim().Split('\n');

        var rows = Array.ConvertAll(table, line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        double[] Column(string name) => [.. rows[1..].Select(row => Number(row[Array.IndexOf(rows[0], name)]))];
        Assert.InRange(Column("error")[^1], 0, 0.40);
        Assert.InRange(Column("error").Max(), 0, 0.90);
        Assert.InRange(Column("bone")[^1], 0, 0.85);
        Assert.InRange(Column("harm%")[^1], 0, 2);
        Assert.InRange(Column("ssim")[^1], 0.80, 1);
        Assert.InRange(Column("metal%")[^1], 99, 100);
    }

    [SkippableFact]
    public async Task No_slice_of_a_real_scan_gains_streaks_and_the_worst_lose_many()
    {
        var report = (await ProcessResult.MarNodeAsync("correct", Require.Shared("real/dental"), _folder.Path)).Succeeded().Output;

        var ratios = StreakLevels().Matches(report).Select(match => Number(match.Groups[2].Value) / Number(match.Groups[1].Value)).ToArray();

        Assert.Equal(4, ratios.Length);
        Assert.InRange(ratios.Max(), 0, 1);
        Assert.InRange(ratios.Min(), 0, 0.9);
    }

    /// <summary>Below the device, contrast agent in the veins reaches 3071 HU under this scan's lung kernel.</summary>
    [SkippableFact]
    public async Task Contrast_agent_in_a_real_scan_warrants_no_series()
    {
        var source = Require.Shared("real/chest-device");
        foreach (var path in Directory.GetFiles(source).OrderBy(path => DicomFile.OpenHeader(path).Dataset.GetDoubles(DicomTag.ImagePositionPatient)[2]).Take(6))
        {
            File.Copy(path, _folder[Path.GetFileName(path)]);
        }

        var found = JsonNode.Parse((await ProcessResult.MarNodeAsync("detect", _folder.Path, "--json")).Succeeded().Output)!.ToJsonString();

        Assert.Contains("\"hasMetal\":false", found, StringComparison.Ordinal);
        Assert.Contains("contrast agent", found, StringComparison.Ordinal);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"streaks +([\d.]+) -> +([\d.]+) HU")]
    private static partial Regex StreakLevels();
}
