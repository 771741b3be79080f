using System.Globalization;

namespace MarNode.EndToEnd.Tests.Phantoms;

public sealed class PhantomCommandTests(SimulatedRods rods) : IClassFixture<SimulatedRods>, IDisposable
{
    private readonly TempFolder _out = new();

    public void Dispose() => _out.Dispose();

    [Fact]
    public async Task Pipelines_are_rated_as_correct_writes_them_in_a_table_a_csv_and_a_picture()
    {
        (await ProcessResult.MarNodeAsync("correct", rods.Scan, _out["li"], "--pipeline", "li")).Succeeded();

        var rows = await EvaluateAsync(rods.Scan, _out["li"], "--truth", rods.Truth, "--pipeline", "li,nmar:Prior=contours", "--picture", _out["new/all.png"]);

        var tissue = rows.Where(row => row["region"] == "tissue").Select(row => Number(row["MSE"])).ToArray();
        Assert.Equal(4, tissue.Length);
        Assert.Equal(1, tissue[1] / tissue[2], 0.01);
        Assert.True(tissue[3] < tissue[0] / 4);
        Assert.Equal("PNG"u8.ToArray(), File.ReadAllBytes(_out["new/all.png"])[1..4]);
    }

    [Fact]
    public async Task Regions_are_rated_without_a_truth_and_their_names_stay_text()
    {
        var rows = await EvaluateAsync(rods.Truth, "--slice", "2", "--region", "@water=63.5,63.5,4", "--region", "rod=80,54,18,20", "--background", "63,105,4");

        Assert.Equal(("'@water", "52", ""), (rows[0]["region"], rows[0]["pixels"], rows[0]["MSE"]));
        Assert.Equal(0, Number(rows[0]["mean"]), 15.0);
        Assert.InRange(Number(rows[0]["CNR"]), 20, 1000);
        Assert.InRange(Number(rows[1]["circularity"]), 0.85, 1);
    }

    [Fact]
    public async Task The_projections_reconstruct_to_the_scan()
    {
        var projections = rods.Folder["projections"];
        (await ProcessResult.MarNodeAsync("reconstruct", $"{projections}/projections.f32", _out["fbp"], "--geometry", $"{projections}/geometry.json", "--pipeline", "none")).Succeeded();

        var rows = await EvaluateAsync(_out["fbp"], "--truth", rods.Scan, "--region", "lower=40,70,48,32");

        Assert.InRange(Number(rows[0]["MSE"]), 0, 1);
    }

    [SkippableFact]
    public async Task A_simulated_image_is_valid_dicom()
    {
        var result = await ProcessResult.RunAsync(Require.Program("dciodvfy", "dicom3tools"), Path.Combine(rods.Scan, "0001.dcm"));

        Assert.Contains("CTImage", result.Error, StringComparison.Ordinal);
        Assert.DoesNotContain("Error", result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_second_simulation_replaces_the_first_but_never_other_files()
    {
        string[] simulate = ["simulate", "water", _out.Path, "--matrix", "64"];
        (await ProcessResult.MarNodeAsync([.. simulate, "--slices", "2", "--bins", "2"])).Succeeded();
        (await ProcessResult.MarNodeAsync(simulate)).Succeeded();
        Assert.Single(Directory.GetFiles(_out["scan"]));
        Assert.False(File.Exists(_out["projections/calibration.json"]));

        File.WriteAllText(_out["truth/notes.txt"], "mine");

        Assert.Equal(2, (await ProcessResult.MarNodeAsync(simulate)).ExitCode);
        Assert.Equal(2, Directory.GetFiles(_out["truth"]).Length);
    }

    [Theory]
    [InlineData("simulate knee OUT", "Choose one of shepp-logan")]
    [InlineData("simulate rod OUT --metal wood", "Choose one of aluminium")]
    [InlineData("simulate rod OUT --photons NaN", "--photons must be from")]
    [InlineData("evaluate SCAN --region 500,500,3", "is empty")]
    [InlineData("evaluate SCAN --region 5,five,3", "--region takes")]
    [InlineData("evaluate SCAN --pipeline nmar:Colour=red", "has no option 'Colour'")]
    [InlineData("evaluate SCAN --regoin 1,2,3", "'--regoin'")]
    [InlineData("evaluate SCAN --truth SCAN/0001.dcm", "it has 1 slices, not 2")]
    [InlineData("evaluate SCAN/0001.dcm SCAN/0002.dcm", "lies at 1 mm, not -1 mm")]
    [InlineData("evaluate --csv SCAN/0001.dcm SCAN", "would replace the DICOM file")]
    [InlineData("evaluate SCAN --picture OUT", "takes the name of a file")]
    [InlineData("evaluate SCAN/..", "holds 2 CT series")]
    public async Task Wrong_usage_is_named_and_writes_nothing(string line, string message)
    {
        var result = await ProcessResult.MarNodeAsync([.. line.Split(' ').Select(word => word == "OUT" ? _out.Path : word.Replace("SCAN", rods.Scan, StringComparison.Ordinal))]);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(message, result.Error, StringComparison.Ordinal);
        Assert.Empty(Directory.GetFileSystemEntries(_out.Path));
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private async Task<Dictionary<string, string>[]> EvaluateAsync(params string[] arguments)
    {
        Assert.Contains("artifact index", (await ProcessResult.MarNodeAsync(["evaluate", .. arguments, "--csv", _out["table.csv"]])).Succeeded().Output, StringComparison.Ordinal);
        var lines = File.ReadAllLines(_out["table.csv"]).Select(line => line.Split(',')).ToArray();
        return [.. lines[1..].Select(line => lines[0].Zip(line).ToDictionary())];
    }
}
