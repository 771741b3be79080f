using System.Net;
using MarNode.Correction.Catalog;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Imaging.Outlines;
using MarNode.Routing.Routes;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Tests.Routes;

public sealed class RouteTests
{
    private static readonly DicomPeer Scanner = new("CT_EAST", "MARNODE", IPAddress.Loopback);

    private static readonly DicomDataset Header = new DicomDataset()
        .Set(DicomTag.Modality, "CT").Set(DicomTag.ProtocolName, " Hip (MAR) 1.0 ").Set(DicomTag.ImageType, "ORIGINAL", "PRIMARY", "AXIAL").Set(DicomTag.Rows, 512)
        .Set(DicomTag.SliceThickness, "1.500").Set(DicomTag.ConvolutionKernel, "Br40", "3").Set(DicomTag.PixelSpacing, "0.50", "5.0E-1")
        .Set(DicomTag.PatientAge, "018M").Set(DicomTag.KVP, "120,0").Set(DicomTag.SpiralPitchFactor, 0.6f);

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
        Assert.Equal(matches, IsMet(Header, keyword, pattern));

    [Theory]
    [InlineData(true, "SliceThickness", "1.5")]
    [InlineData(true, "SliceThickness", "<=1.5")]
    [InlineData(false, "SliceThickness", "< 1.5")]
    [InlineData(true, "SliceThickness", "<10")]
    [InlineData(false, "SliceThickness", ">1.5")]
    [InlineData(true, "SliceThickness", "≥1.5")]
    [InlineData(false, "SliceThickness", "!=1.5")]
    [InlineData(true, "SliceThickness", "1.*")]
    [InlineData(true, "SliceThickness", "1|1.5")]
    [InlineData(true, "SliceThickness", ">0.5", "<=1.5")]
    [InlineData(false, "SliceThickness", ">0.5", "<=1")]
    [InlineData(true, "SliceThickness", "<0.5", ">1")]
    [InlineData(false, "SliceThickness", "<0.5|>2")]
    [InlineData(true, "KVP", "120")]
    [InlineData(true, "SpiralPitchFactor", "<=0.6")]
    [InlineData(true, "PixelSpacing", @"0.5\0.5")]
    [InlineData(false, "PixelSpacing", @"0.5\0.6")]
    [InlineData(true, "PatientAge", "<2")]
    [InlineData(false, "PatientAge", ">=018Y")]
    [InlineData(false, "ExposureTime", "<=1.5")]
    [InlineData(true, "ConvolutionKernel", "!LUNG")]
    [InlineData(false, "ConvolutionKernel", "!br40")]
    [InlineData(false, "ConvolutionKernel", "!LUNG", "!Br*")]
    [InlineData(true, "ConvolutionKernel", "B*", "!Bl*")]
    [InlineData(false, "ConvolutionKernel", "Q*", "!Bl*")]
    [InlineData(true, "BodyPartExamined", "!CHEST")]
    [InlineData(false, "BodyPartExamined", "!")]
    [InlineData(true, "ProtocolName", "*knee* | *hip*")]
    [InlineData(false, "Modality", "MR|PT")]
    public void Numbers_choices_and_exceptions_mean_what_a_person_means(bool matches, string keyword, params string[] patterns) =>
        Assert.Equal(matches, IsMet(Header, keyword, patterns));

    [Fact]
    public void An_enhanced_CT_is_matched_by_what_its_frames_hold()
    {
        var measures = new DicomDataset().Set(new DicomSequence(DicomTag.PixelMeasuresSequence, [new DicomDataset().Set(DicomTag.SliceThickness, 1)]));
        var enhanced = new DicomDataset().Set(DicomTag.SOPClassUID, DicomUID.EnhancedCTImageStorage)
            .Set(new DicomSequence(DicomTag.PerFrameFunctionalGroupsSequence, [measures]));

        Assert.Equal((true, false), (IsMet(enhanced, "SliceThickness", "<=1.5"), IsMet(enhanced, "SliceThickness", ">1")));
    }

    [Fact]
    public void Ruling_a_called_title_out_opens_the_listener_to_no_other()
    {
        RouteTable Table(string pattern) =>
            new(new MarNodeSettings { Routes = [new() { Match = new Dictionary<string, IReadOnlyList<string>> { ["CalledAeTitle"] = [pattern] } }] });

        Assert.Equal((false, true), (Table("!A").AnswersTo("B"), Table("A|B").AnswersTo("B")));
    }

    [Fact]
    public void A_route_keeps_its_stored_JSON_and_what_an_older_one_lacks_has_its_default()
    {
        const string output = """{"Naming":{"Suffix":"M\u00C4R","NumberOffset":1000},"Outlines":"Both","Reformats":["coronal:2"],"Review":false}""";
        const string plan = """{"Recipe":{"Pipeline":"li","Options":{},"ThresholdHu":2800},"Destinations":["pacs"]""";
        var settings = new RouteSettings
        {
            Name = "ct",
            Pipeline = "li",
            ForwardTo = ["pacs"],
            SendCorrectedTo = ["pacs"],
            SeriesDescriptionSuffix = "MÄR",
            Outlines = OutlineFormat.Both,
            Reformats = ["coronal:2"],
        };

        var json = Route.Of(settings, 0, new DetectionSettings()).ToJson();
        var older = Route.FromJson($$$"""{"Name":"ct","ForwardTo":[],"Plan":{{{plan}}}}}""");

        Assert.Equal($$"""{"Name":"ct","Priority":0,"ForwardTo":["pacs"],"Output":{{output}},"Plan":{{plan}},"Output":{{output}}},"PulledFrom":null}""", json);
        Assert.Equal(json, Route.FromJson(json).ToJson());
        Assert.All([older.Output, older.Plan!.Output, JobPlan.FromColumns("{}", "[]", output: null).Output], read => Assert.Equal(new OutputPlan(), read));
    }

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

    private static bool IsMet(DicomDataset header, string keyword, params string[] patterns) =>
        new RouteCondition(MatchRule.Parse(keyword, patterns)).IsMetBy(Scanner, header);
}
