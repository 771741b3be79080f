using System.Globalization;

namespace MarNode.EndToEnd.Tests.Quality;

/// <summary>Scored by the tools that come with the set, which share none of our code.</summary>
public sealed class HelicalQualityTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public async Task The_default_pipeline_holds_its_scores_on_helical_volumes()
    {
        (await ProcessResult.MarNodeAsync("correct", Require.Shared("helical/scan"), _folder.Path)).Succeeded();

        var scores = await ScoreAsync("score_volumes.py", Require.Shared("helical"), _folder.Path);

        Assert.InRange(scores["error"][^1], 0, 0.26);
        Assert.InRange(scores["near"][^1], 0, 0.21);
        Assert.InRange(scores["bone"][^1], 0, 0.41);
        Assert.InRange(scores["bone"].Max(), 0, 0.7);
        Assert.InRange(scores["ends"][^1], 0, 0.76);
        Assert.InRange(scores["steps"][^1], 0, 0.32);
        Assert.InRange(scores["harm%"][^1], 0, 0.3);
        Assert.InRange(scores["metal%"][^1], 99, 100);
    }

    [SkippableFact]
    public async Task Most_of_a_lucent_line_along_a_hip_cup_is_kept_and_little_intact_bone_reads_as_one()
    {
        foreach (var kind in new[] { "scan", "truth" })
        {
            Directory.CreateDirectory(_folder[kind]);
            Directory.CreateSymbolicLink(_folder[$"{kind}/hip"], Require.Shared($"helical/{kind}/hip"));
        }

        var scores = await ScoreAsync("score_loosening.py", ProcessResult.MarNodePath, _folder.Path);

        Assert.InRange(scores["kept"][0], 0.9, 1.1);
        Assert.InRange(scores["false%"][0], 0, 2);
    }

    /// <summary>The tool's table by column, with the mean last.</summary>
    private static async Task<Dictionary<string, double[]>> ScoreAsync(string tool, params string[] arguments)
    {
        var python = Require.Python("scipy", "python3-scipy");
        Require.Python("pydicom", "python3-pydicom");
        var result = await ProcessResult.RunAsync(python, ["-B", Require.Shared($"tools/{tool}"), .. arguments]);
        var rows = result.Succeeded().Output.Trim().Split('\n').Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)).ToArray();
        return rows[0].Index().Skip(1).ToDictionary(
            column => column.Item, column => Array.ConvertAll(rows[1..], row => double.Parse(row[column.Index].Replace("nan", "NaN"), CultureInfo.InvariantCulture)));
    }
}
