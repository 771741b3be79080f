using System.Net;
using MarNode.Correction.Catalog;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Routes;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Tests.Routes;

public sealed class RouteTests
{
    private static readonly DicomPeer Scanner = new("CT_EAST", "MARNODE", IPAddress.Loopback);

    private static readonly DicomDataset Header = new DicomDataset()
        .Set(DicomTag.Modality, "CT").Set(DicomTag.ProtocolName, " Hip (MAR) 1.0 ").Set(DicomTag.ImageType, "ORIGINAL", "PRIMARY", "AXIAL").Set(DicomTag.Rows, 512);

    [Theory]
    [InlineData("CallingAeTitle", "ct_*", true)]
    [InlineData("callingaetitle", "CT_????", true)]
    [InlineData("CallingAeTitle", "CT", false)]
    [InlineData("CalledAeTitle", "marnode", true)]
    [InlineData("modality", "ct", true)]
    [InlineData("ProtocolName", "hip (mar) 1.0", true)]
    [InlineData("ProtocolName", "*knee*", false)]
    [InlineData("ImageType", "AXIAL", true)]
    [InlineData("ImageType", @"ORIGINAL\*\AXIAL", true)]
    [InlineData("Rows", "512", true)]
    [InlineData("StationName", "*", true)]
    [InlineData("StationName", "", true)]
    [InlineData("StationName", "?*", false)]
    [InlineData("Modality", "", false)]
    public void A_pattern_ignores_case_and_padding(string keyword, string pattern, bool matches) =>
        Assert.Equal(matches, RouteCondition.Create(keyword, [pattern])!.IsMetBy(Scanner, Header));

    [Fact]
    public void A_recipe_keeps_its_stored_JSON_unless_it_corrects_measured_series()
    {
        var route = new RouteSettings { Pipeline = "li" };

        Assert.Equal("""{"Pipeline":"li","Options":{},"ThresholdHu":2800}""", Recipe.Of(route, new DetectionSettings()).ToJson());
        var asking = Recipe.Of(route with { CorrectMeasuredSeries = true }, new DetectionSettings());
        Assert.True(Recipe.FromJson(asking.ToJson()).CorrectMeasuredSeries);
    }

    [Fact]
    public void The_first_route_whose_every_keyword_fits_one_pattern_wins()
    {
        var table = new RouteTable(new MarNodeSettings { Routes = [Matching(["MR"], "CT_*"), Matching(["CT"], "CT_WEST"), Matching(["PT", "CT"], "CT_*"), new RouteSettings()] });

        Assert.Equal("route 3", table.Find(Scanner, Header)!.Name);
        Assert.Equal("route 4", table.Find(Scanner, new DicomDataset())!.Name);

        static RouteSettings Matching(string[] modalities, string sender) =>
            new() { Match = new Dictionary<string, IReadOnlyList<string>> { ["Modality"] = modalities, ["CallingAeTitle"] = [sender] } };
    }

    [Theory]
    [InlineData(null, null, null)]
    [InlineData("LI", null, "li to pacs")]
    [InlineData(null, "Planning", "default to planning")]
    [InlineData("none", "planning", null)]
    public void A_route_corrects_if_it_names_a_pipeline_or_a_place_for_the_result(string? pipeline, string? correctedTo, string? expected)
    {
        var settings = new RouteSettings { ForwardTo = ["pacs"], Pipeline = pipeline, SendCorrectedTo = correctedTo is null ? null : [correctedTo] };

        var plan = Route.Of(settings, 0, new DetectionSettings()).Plan;

        Assert.Equal(expected?.Replace("default", PipelineCatalog.DefaultName), plan is null ? null : $"{plan.Recipe.Pipeline} to {plan.Destinations.Single()}");
    }
}
