using System.Globalization;

namespace MarNode.EndToEnd.Tests.Phantoms;

public sealed class PublishedScoreTests
{
    /// <summary>Textbook linear interpolation leaves 1.11 of the error, and textbook NMAR 0.88. One iteration keeps multi-prior quick.</summary>
    [SkippableTheory]
    [InlineData("nmar", 0.88)]
    [InlineData("combined-prior", 0.80)]
    [InlineData("multi-prior --option MaxIterations=1", 1.05)]
    public async Task The_mean_error_on_the_cases_stays_within(string pipeline, double limit)
    {
        var (cases, score, python) = (Require.Shared("cases"), Require.Shared("tools/score.py"), Require.Python("skimage", "python3-skimage"));
        using var folder = new TempFolder();
        (await ProcessResult.MarNodeAsync(["correct", Path.Combine(cases, "scan"), folder.Path, "--pipeline", .. pipeline.Split(' ')])).Succeeded();

        var table = (await ProcessResult.RunAsync(python, score, cases, folder.Path)).Succeeded().Output;

        var mean = table.Split('\n').Single(line => line.StartsWith("mean", StringComparison.Ordinal)).Split(' ', StringSplitOptions.RemoveEmptyEntries);
        Assert.InRange(double.Parse(mean[1], CultureInfo.InvariantCulture), 0, limit);
    }
}
