namespace MarNode.EndToEnd.Tests.Quality;

/// <summary>These need nothing from outside the repository.</summary>
public sealed class PhantomQualityTests
{
    [Theory]
    [InlineData("hip")]
    [InlineData("spine")]
    [InlineData("jaw")]
    public async Task The_default_pipeline_halves_the_error_on_our_phantoms_and_is_ahead_of_nmar(string phantom)
    {
        using var folder = new TempFolder();
        (await ProcessResult.MarNodeAsync("simulate", phantom, folder.Path, "--matrix", "320")).Succeeded();

        var scores = await CsvColumns.ScoreAsync(folder.Path, "--pipeline", "nmar,auto");

        Assert.InRange(scores["error"][^1], 0, Math.Min(0.5, scores["error"][0]));
        Assert.InRange(scores["harm%"][^1], 0, Math.Min(2, scores["harm%"][0]));
        Assert.InRange(scores["metal%"][^1], 99, 100);
    }
}
