using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using MarNode.Dicom;

namespace MarNode.EndToEnd.Tests.Quality;

public sealed partial class AutoQualityTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public async Task The_default_pipeline_holds_its_scores_on_the_cases_and_keeps_the_findings_beside_their_metal()
    {
        (await ProcessResult.MarNodeAsync("correct", Require.Shared("cases/scan"), _folder["cases"])).Succeeded();
        (await ProcessResult.MarNodeAsync("correct", Require.Shared("findings/scan"), _folder["findings"])).Succeeded();

        var scores = await CsvColumns.ScoreAsync(Require.Shared("cases"), _folder["cases"], "--findings", Require.Shared("findings"), "--corrected-findings", _folder["findings"]);

        Assert.InRange(scores["error"][^1], 0, 0.266);
        Assert.InRange(scores["error"].Max(), 0, 0.6);
        Assert.InRange(scores["bone"][^1], 0, 0.46);
        Assert.InRange(scores["harm%"][^1], 0, 0.7);
        Assert.InRange(scores["ssim"][^1], 0.85, 1);
        Assert.InRange(scores["metal%"][^1], 99, 100);
        Assert.InRange(scores["kept"][^1], 0.88, 1.05);
        Assert.InRange(scores["lost%"][^1], 0, 6.5);
    }

    [SkippableFact]
    public async Task The_default_pipeline_meets_its_scores_on_another_simulators_scans()
    {
        var scores = await ScoreAsync("other-scanner");

        Assert.InRange(scores["near"][^1], 0, 0.23);
        Assert.InRange(scores["metal%"][^1], 99, 100);
    }

    [SkippableFact]
    public async Task Without_its_networks_it_still_improves_every_case()
    {
        var scores = await ScoreAsync("cases", "--option", "Network=off");

        Assert.InRange(scores["error"][^1], 0, 0.40);
        Assert.InRange(scores["error"].Max(), 0, 0.90);
        Assert.InRange(scores["bone"][^1], 0, 0.85);
        Assert.InRange(scores["harm%"][^1], 0, 2);
        Assert.InRange(scores["ssim"][^1], 0.80, 1);
        Assert.InRange(scores["metal%"][^1], 99, 100);
    }

    [SkippableFact]
    public async Task No_slice_of_a_real_scan_gains_streaks_and_the_worst_lose_many()
    {
        var report = (await ProcessResult.MarNodeAsync("correct", Require.Shared("real/dental"), _folder.Path)).Succeeded().Output;

        var ratios = StreakLevels().Matches(report).Select(match => Number(match.Groups[2].Value) / Number(match.Groups[1].Value)).ToArray();

        Assert.Equal(6, ratios.Length);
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

    private async Task<CsvColumns> ScoreAsync(string set, params string[] options)
    {
        (await ProcessResult.MarNodeAsync(["correct", Require.Shared($"{set}/scan"), _folder[set], .. options])).Succeeded();
        return await CsvColumns.ScoreAsync(Require.Shared(set), _folder[set]);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"streaks +([\d.]+) -> +([\d.]+) HU")]
    private static partial Regex StreakLevels();
}
