using System.Text.Json.Nodes;
using MarNode.Dicom;
using MarNode.EndToEnd.Tests.Serving;

namespace MarNode.EndToEnd.Tests.Priors;

/// <summary>The program between a scanner and the archives that cannot be run here, each a double that follows its documents.</summary>
public sealed class CloudArchiveTests
{
    private const int Slices = 3;

    [Fact]
    public async Task A_study_is_stored_found_pulled_and_returned_corrected_and_a_change_replaces_it_or_is_shown_as_not_delivered()
    {
        using var folder = new TempFolder();
        await using WebArchive azure = new AzureArchive(), google = new GoogleArchive("v1"), beta = new GoogleArchive("v1beta1"),
            aws = new AwsArchive(), dcm4chee = new Dcm4cheeArchive();
        (string Name, WebArchive Archive, bool Replaces)[] products =
            [("azure", azure, true), ("google", google, false), ("beta", beta, true), ("aws", aws, false), ("dcm4chee", dcm4chee, false)];
        await using var node = new ServedNode(folder.Path, pacsPort: 1);
        node.Settings["Destinations"] = new JsonObject();
        node.Settings["Routes"] = new JsonArray();
        foreach (var (name, archive, _) in products)
        {
            await archive.StartAsync();
            node.Settings["Destinations"]![name] = archive.Destination(Directory.CreateDirectory(folder[name]).FullName);
            node.Settings["Routes"]!.AsArray().Add(JsonNode.Parse(
                $$"""{ "Match": { "SeriesDescription": "{{name}}" }, "ForwardTo": "{{name}}", "Pipeline": "none" }"""));
        }

        node.Save();
        await node.StartAsync();

        await Task.WhenAll(products.Select(product => TellAsync(node, product.Name, product.Archive, product.Replaces)));
    }

    private static async Task TellAsync(ServedNode node, string name, WebArchive archive, bool replaces)
    {
        var hip = Array.ConvertAll(Cylinders.Series(name, Slices), slice => slice
            .Set(DicomTag.AccessionNumber, "A1").Set(DicomTag.PatientName, "Müller^Jörg").Set(DicomTag.StudyDate, "20240503"));
        archive.Keep(new DicomFile(Cylinders.Series("other", 1)[0].Set(DicomTag.PatientName, "Meier^Jörg").Set(DicomTag.StudyDate, "20240503")));
        await node.SendAsync(hip);
        await Loopback.UntilAsync(() => Task.FromResult(archive.Held.Count == Slices + 1), $"{name} to store the series");

        var found = await PostAsync("find", """{ "patientName": "jörg mül", "date": "5/3/2024" }""");
        Assert.Equal((name, "A1"), (name, (string?)Assert.Single(found["studies"]!.AsArray())!["accessionNumber"]));

        await PullAsync($"The MAR series is at {name}.");
        await PullAsync($"The series is corrected already: {name} holds its MAR series");
        var sources = archive.Held.SelectMany(file => file.Dataset.GetSequence(DicomTag.SourceImageSequence));
        Assert.Equal(hip.Select(Uid).Order(), sources.Select(source => source.GetString(DicomTag.ReferencedSOPInstanceUID)).Order());

        await node.SendAsync(hip[0].Clone().Set(DicomTag.PatientName, $"Right^{name}"));
        var changed = await node.UntilShowsAsync($"/api/series?q=right+{name}", replaces ? "\"delivered\":1," : "\"parked\":1,");
        var kept = archive.Held.Single(file => Uid(file.Dataset) == Uid(hip[0])).Dataset.GetString(DicomTag.PatientName);
        Assert.Equal((replaces ? $"Right^{name}" : "Müller^Jörg", !replaces), (kept, changed.Contains("keeps an older version")));

        async Task PullAsync(string ending)
        {
            var asked = await PostAsync("pull", """{ "accessionNumber": "a1", "pipeline": "li" }""");
            await node.UntilShowsAsync($"/api/pulls/{asked["pulls"]![0]}", ending);
        }

        async Task<JsonNode> PostAsync(string action, string json)
        {
            var (status, body) = await node.RequestAsync($"/api/destinations/{name}/{action}", json);
            Assert.True(status == 200, $"{name}: {body}");
            return JsonNode.Parse(body)!;
        }
    }

    private static string? Uid(DicomDataset image) => image.GetString(DicomTag.SOPInstanceUID);
}
