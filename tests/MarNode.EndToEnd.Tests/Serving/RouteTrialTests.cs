using System.Text.Json.Nodes;
using MarNode.Dicom;

namespace MarNode.EndToEnd.Tests.Serving;

public sealed class RouteTrialTests
{
    [Fact]
    public async Task Check_config_says_for_each_series_which_route_takes_it_why_no_earlier_one_does_and_whether_it_is_corrected()
    {
        using var folder = new TempFolder();
        await using var node = new ServedNode(folder.Path, pacsPort: 1, settings => settings["Routes"] = JsonNode.Parse("""
            [
              { "Name": "thin", "Match": { "SliceThickness": "<=1.5", "ConvolutionKernel": "!LUNG" }, "ForwardTo": "pacs", "Pipeline": "li" },
              { "Name": "east", "Match": { "CallingAeTitle": "CT_1|CT_2", "SliceThickness": "<5" }, "ForwardTo": "pacs" }
            ]
            """));
        (string Name, string ThicknessMm, string Kernel)[] series =
            [("Calcium score", "1", "B"), ("Hip", "1.250", "B"), ("Lung", "1", "LUNG"), ("Thick", "10", "B"), ("Water", "1", "B")];
        foreach (var (name, thicknessMm, kernel) in series)
        {
            var slices = Cylinders.Series(name, 3, withRod: name != "Water")
                .Select(slice => slice.Set(DicomTag.SliceThickness, thicknessMm).Set(DicomTag.ConvolutionKernel, kernel)).ToList();
            slices[0].Set(DicomTag.ImageType, "ORIGINAL", "PRIMARY", "LOCALIZER").Set(DicomTag.SliceThickness, 500);
            Directory.CreateDirectory(folder[$"scans/{name}"]);
            slices.Index().ToList().ForEach(slice => new DicomFile(slice.Item).Save(folder[$"scans/{name}/{slice.Index}"]));
        }

        var result = await ProcessResult.MarNodeAsync("check-config", "--config", node.ConfigFile, "--try", folder["scans"], "--from", "CT_2");

        Assert.Collection(
            result.Succeeded().Output.ReplaceLineEndings("\n").TrimEnd().Split("\n\n")[1..],
            measured => Assert.Contains("taken by thin: originals to pacs\n  would not be corrected: it is a measured series", measured),
            hip => Assert.EndsWith("taken by thin: originals to pacs\n  would be corrected with li for pacs: metal in 2 of 2 slices", hip),
            lung => Assert.Equal(
                """
                Lung "Lung", from CT_2 to MARNODE
                  not thin: it asks that ConvolutionKernel is not LUNG, but it is "LUNG"
                  taken by east: originals to pacs
                  would not be corrected: the route only forwards
                """,
                lung),
            thick => Assert.EndsWith("not east: it asks that SliceThickness <5, but it is \"10\"\n  no route takes it, so it would be refused", thick),
            water => Assert.Contains("would not be corrected: no metal", water));
        Assert.False(Directory.Exists(folder["data"]));
    }
}
