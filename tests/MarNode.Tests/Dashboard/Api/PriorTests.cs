using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using MarNode.Dicom;

namespace MarNode.Tests.Dashboard.Api;

[Collection(nameof(Ledgers))]
public sealed class PriorTests(Ledgers ledgers)
{
    [SkippableTheory, MemberData(nameof(Ledgers.Both), MemberType = typeof(Ledgers))]
    public async Task Each_pull_keeps_its_own_end_and_a_failure_is_a_problem_until_it_is_acknowledged(string ledger)
    {
        const string request = """{"accessionNumber":"A1","pipeline":"li"}""";
        await using var node = await TestNode.StartForwardingAsync(await ledgers.UseAsync(ledger));
        var archive = node.Archive(Scans.Hip(image => image.Set(DicomTag.AccessionNumber, "A1")));
        await node.PostAsync("/api/destinations/pacs/pull", request);
        await UntilAsync(1, "Delivered");

        archive.MovePort = () => null;
        foreach (var pull in new[] { 2, 3 })
        {
            await node.PostAsync("/api/destinations/pacs/pull", request);
            await UntilAsync(pull, "Failed");
        }

        Assert.Equal(
            ["Pull 3 from pacs has failed."], (await node.GetAsync("/api/status"))["problems"].Each("summary"));
        Assert.Equal(HttpStatusCode.OK, (await node.PostAsync("/api/pulls/3/acknowledge")).Status);
        Assert.Equal(HttpStatusCode.Conflict, (await node.PostAsync("/api/pulls/2/acknowledge")).Status);
        Assert.Equal("Healthy", (await node.GetAsync("/api/status")).Text("health"));

        await node.PostAsync("/api/destinations/pacs/pause");
        await node.PostAsync("/api/series/1/correct", """{"pipeline":"nmar"}""");
        await node.PostAsync("/api/destinations/pacs/pull", request);
        var pulls = (await node.GetAsync("/api/pulls"))["pulls"]!;
        Assert.Equal(["Waiting", "Failed", "Failed", "Delivered"], pulls.Each("story/stage"));
        Assert.Equal("It waits until pacs is resumed.", pulls.Text("0/story/detail"));
        Assert.All(pulls.Each("patientName"), name => Assert.Equal("Phantom^MarNode", name));

        Task UntilAsync(int pull, string stage) =>
            node.UntilAsync($"/api/pulls/{pull}", found => found.Text("story/stage") == stage);
    }

    [Fact]
    public async Task A_pull_is_posted_followed_and_recorded_and_hidden_patients_appear_nowhere()
    {
        await using var node = await TestNode.StartAsync(settings => settings["Dashboard"]!["HidePatientNames"] = true);
        node.Archive(Scans.Hip(image => image
            .Set(DicomTag.AccessionNumber, "A1").Set(DicomTag.PatientName, "Secret^Sam").Set(DicomTag.PatientID, "Secret-1").Set(DicomTag.PatientBirthDate, "19470203")));

        using var search = await node.Http.PostAsync("/api/destinations/pacs/find", new StringContent("""{"accessionNumber":"A1"}""", Encoding.UTF8, "application/json"));
        var found = await search.Content.ReadAsStringAsync();
        var byName = await node.PostAsync("/api/destinations/pacs/find", """{"patientName":"Secret"}""");
        var pull = await node.PostAsync("/api/destinations/PACS/pull", """{"accessionNumber":"A1","pipeline":"nmar"}""");
        await node.UntilAsync("/api/pulls/1", answer => answer.Text("series/deliveries/0/delivered") == "3");

        Assert.Equal(["A1"], JsonNode.Parse(found)!["studies"].Each("accessionNumber"));
        Assert.Equal(HttpStatusCode.Conflict, byName.Status);
        Assert.Equal((HttpStatusCode.OK, "Pulling 1 CT series from pacs, as pull 1."), pull);
        Assert.Equal(3, node.Pacs.Received.Count);
        Assert.Equal(["PullRetrieved", "Pull", "Search"], (await node.GetAsync("/api/activity"))["events"].Each("kind"));
        var shown = await Task.WhenAll(new[] { "/api/pulls", "/api/activity", "/priors", "/activity", "/series/1" }.Select(node.Http.GetStringAsync));
        Assert.All([found, node.Log, .. shown], text => Assert.DoesNotMatch("Secret|1947-02-03", text));
    }

    [Fact]
    public async Task A_request_that_cannot_be_met_gets_its_status_and_reason_and_queues_nothing()
    {
        await using var node = await TestNode.StartForwardingAsync(settings =>
        {
            settings["Destinations"]!["closed"] = settings["Destinations"]!["pacs"]!.DeepClone();
            settings["Destinations"]!["closed"]!["Retrieve"] = "None";
        });
        node.Archive(Scans.Plain("Knee"));
        (string Path, string Body, int Status, string Told)[] requests =
        [
            ("pacs/pull", "", 400, "Name an accessionNumber"),
            ("pacs/pull", """{"accessionNumber":"A*"}""", 400, "without wildcards"),
            ("pacs/pull", """{"studyUid":"1.2\\1.3"}""", 400, "digits and dots"),
            ("pacs/find", """{"date":"2024-02-30"}""", 400, "Write a date"),
            ("pacs/pull", """{"accessionNumber":"A2"}""", 404, "No match"),
            ("pacs/pull", """{"accessionNumber":"A2","pipeline":"best"}""", 409, "best"),
            ("other/pull", """{"accessionNumber":"A2"}""", 404, "other"),
            ("closed/find", """{"accessionNumber":"A2"}""", 409, "Retrieve is None"),
        ];

        foreach (var (path, body, status, told) in requests)
        {
            var answer = await node.PostAsync($"/api/destinations/{path}", body);
            Assert.True((int)answer.Status == status && answer.Message.Contains(told), $"{path} {body}: {answer}");
        }

        node.Pacs.Script = _ => Task.CompletedTask;
        Assert.Equal(HttpStatusCode.BadGateway, (await node.PostAsync("/api/destinations/pacs/pull", """{"accessionNumber":"A2"}""")).Status);
        Assert.Empty((await node.GetAsync("/api/pulls"))["pulls"]!.AsArray());
    }
}
