using System.Text.Json.Nodes;

namespace MarNode.EndToEnd.Tests.Quality;

public sealed class RealSeriesTests
{
    [SkippableTheory]
    [InlineData("real/spine-hardware", "metal in 24 of 24 slices")]
    [InlineData("real/dental", "metal in 4 of 12 slices")]
    [InlineData("real/chest-device", "metal in 10 of 16 slices")]
    [InlineData("real/no-metal", "no metal")]
    [InlineData("faults/jacket-zips", "the only metal lies outside the body")]
    [InlineData("real-hard/sternal-wires", "metal in 11 of 13 slices")]
    [InlineData("real-hard/spine-hooks", "metal in 8 of 8 slices")]
    public async Task The_detector_finds_the_metal_of_each_real_series(string series, string verdict) =>
        Assert.Contains(verdict, (await ProcessResult.MarNodeAsync("detect", Require.Shared(series))).Succeeded().Output, StringComparison.Ordinal);

    [SkippableFact]
    public async Task The_detector_finds_no_metal_in_any_of_the_patients_without_it()
    {
        var found = JsonNode.Parse((await ProcessResult.MarNodeAsync("detect", Require.Shared("anatomy"), "--json")).Succeeded().Output)!.ToJsonString();

        Assert.Contains("\"hasMetal\":false", found, StringComparison.Ordinal);
        Assert.DoesNotContain("\"hasMetal\":true", found, StringComparison.Ordinal);
    }
}
