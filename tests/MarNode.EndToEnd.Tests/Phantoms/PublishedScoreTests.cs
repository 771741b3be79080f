namespace MarNode.EndToEnd.Tests.Phantoms;

public sealed class PublishedScoreTests
{
    /// <summary>
    /// A pipeline that does nothing scores 1 in both columns. Textbook linear interpolation scores 1.11 and 0.89, and textbook NMAR
    /// 0.88 and 0.75. One iteration keeps multi-prior quick.
    /// </summary>
    [SkippableTheory]
    [InlineData("nmar", 0.88, 0.78)]
    [InlineData("combined-prior", 0.80, 0.62)]
    [InlineData("multi-prior --option MaxIterations=1", 0.97, 0.84)]
    public async Task The_mean_errors_on_the_cases_in_the_body_and_near_the_metal_stay_within(string pipeline, double limit, double nearLimit)
    {
        var cases = Require.Shared("cases");
        using var folder = new TempFolder();
        (await ProcessResult.MarNodeAsync(["correct", Path.Combine(cases, "scan"), folder.Path, "--pipeline", .. pipeline.Split(' ')])).Succeeded();

        var scores = await CsvColumns.ScoreAsync(cases, folder.Path);

        Assert.InRange(scores["error"][^1], 0, limit);
        Assert.InRange(scores["near"][^1], 0, nearLimit);
    }
}
