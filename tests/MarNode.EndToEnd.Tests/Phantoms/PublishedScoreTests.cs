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
        var cases = Require.Shared("cases");
        using var folder = new TempFolder();
        (await ProcessResult.MarNodeAsync(["correct", Path.Combine(cases, "scan"), folder.Path, "--pipeline", .. pipeline.Split(' ')])).Succeeded();

        var scores = await CsvColumns.ScoreAsync(cases, folder.Path);

        Assert.InRange(scores["error"][^1], 0, limit);
    }
}
