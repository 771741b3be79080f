using System.Net;
using System.Text.Json.Nodes;
using MarNode.Dicom;
using MarNode.Routing.Storage;

namespace MarNode.Tests.Dashboard.Api;

[Collection(nameof(Ledgers))]
public sealed class ActionTests(Ledgers ledgers)
{
    [SkippableTheory, MemberData(nameof(Ledgers.Both), MemberType = typeof(Ledgers))]
    public async Task A_paused_destination_gets_nothing_until_it_is_resumed(string ledger)
    {
        await using var node = await TestNode.StartForwardingAsync(await ledgers.UseAsync(ledger));
        Assert.Equal(HttpStatusCode.OK, (await node.PostAsync("/api/destinations/PACS/pause")).Status);
        await node.SendAsync(Scans.Hip());

        Assert.Equal(HttpStatusCode.OK, (await node.PostAsync("/api/destinations/pacs/echo")).Status);
        var paused = await node.GetAsync("/api/status");
        Assert.Equal(("Degraded", "Paused", "3"), (paused.Text("health"), paused.Text("destinations/0/state"), paused.Text("destinations/0/waiting")));
        Assert.Equal(HttpStatusCode.Conflict, (await node.PostAsync("/api/series/1/resend", """{ "destination": "pacs" }""")).Status);
        Assert.Contains("It is paused.", await node.Http.GetStringAsync("/series/1"));
        Assert.Empty(node.Pacs.Received);

        await node.PostAsync("/api/destinations/pacs/resume");
        Assert.Equal("Healthy", (await node.IdleAsync()).Text("health"));
        Assert.Equal(3, node.Pacs.Received.Count);
        var activity = (await node.GetAsync("/api/activity"))["events"];
        Assert.Equal(["Resume", "Echo", "Pause"], activity.Each("kind"));
        Assert.All(activity.Each("actor"), actor => Assert.Equal("anonymous at 127.0.0.1", actor));
    }

    [SkippableTheory, MemberData(nameof(Ledgers.Both), MemberType = typeof(Ledgers))]
    public async Task Parked_objects_are_shown_and_go_out_on_retry(string ledger)
    {
        await using var node = await TestNode.StartForwardingAsync(await ledgers.UseAsync(ledger));
        await ParkTwoAsync(node);
        Assert.Contains("pacs has 2 objects parked.", (await node.IdleAsync())["problems"].Each("summary"));

        node.Pacs.Answer = _ => 0;
        Assert.Equal((HttpStatusCode.OK, "Trying the delivery of 1 object again."), await node.PostAsync("/api/series/1/retry"));
        await node.IdleAsync();
        Assert.Equal(["second"], (await node.GetAsync("/api/series?show=attention"))["series"].Each("description"));

        await node.PostAsync("/api/destinations/pacs/retry");
        Assert.Equal("Healthy", (await node.IdleAsync()).Text("health"));
        Assert.Equal(3, node.Pacs.Received.Count(received => received.Status == 0));
        Assert.Equal(HttpStatusCode.Conflict, (await node.PostAsync("/api/series/1/retry")).Status);
    }

    [SkippableTheory, MemberData(nameof(Ledgers.Both), MemberType = typeof(Ledgers))]
    public async Task A_parked_original_can_be_dismissed_only_once_another_destination_has_it(string ledger)
    {
        using var archive = new ScriptedPacs();
        var useLedger = await ledgers.UseAsync(ledger);
        await using var node = await TestNode.StartForwardingAsync(useLedger + (settings =>
            settings["Destinations"]!["archive"] = new JsonObject { ["AeTitle"] = "ARCHIVE", ["Host"] = "127.0.0.1", ["Port"] = archive.Port }));
        await ParkTwoAsync(node);
        await node.IdleAsync();
        Assert.Equal(HttpStatusCode.Conflict, (await node.PostAsync("/api/series/1/dismiss")).Status);

        await node.PostAsync("/api/series/1/resend", """{ "destination": "archive" }""");
        await node.IdleAsync();

        Assert.Equal(
            (HttpStatusCode.OK, "Gave up the delivery of 1 object. Keeping 1 original that no destination has: resend to another one first."),
            await node.PostAsync("/api/destinations/pacs/dismiss"));
        Assert.Equal(["second"], (await node.GetAsync("/api/series?show=attention"))["series"].Each("description"));
    }

    [SkippableTheory, MemberData(nameof(Ledgers.Both), MemberType = typeof(Ledgers))]
    public async Task A_corrected_series_can_be_viewed_resent_and_corrected_in_another_way(string ledger)
    {
        await using var node = await TestNode.StartAsync(await ledgers.UseAsync(ledger));
        await node.PostAsync("/api/destinations/pacs/pause");
        await node.SendAsync(Scans.Hip());
        await node.PostAsync("/api/destinations/pacs/resume");
        await node.IdleAsync();

        var detail = await node.GetAsync("/api/series/1");
        Assert.Equal(("Corrected", "li", "true"), (detail.Text("series/state"), detail.Text("corrections/0/pipeline"), detail.Text("series/inSpool")));
        Assert.Equal(("Received", "Delivered"), (detail["timeline"].Each("kind")[0], detail["timeline"].Each("kind")[^1]));
        var slices = await node.GetAsync($"/api/series/1/corrections/{detail.Text("corrections/0/id")}/slices");
        Assert.Equal([false, true, false], slices.Each("metalAreaMm2").Select(area => area != "0"));
        Assert.Equal(await PictureAsync("0/originalId"), await PictureAsync("0/correctedId"));
        Assert.NotEqual(await PictureAsync("1/originalId"), await PictureAsync("1/correctedId"));

        Assert.Equal((HttpStatusCode.OK, "Sending 3 objects to pacs."), await node.PostAsync("/api/series/1/resend", """{ "destination": "pacs", "scope": "corrected" }"""));
        foreach (var refused in new[] { "li", "no-such", "vmi-poly" })
        {
            Assert.Equal(HttpStatusCode.Conflict, (await node.PostAsync("/api/series/1/correct", $$"""{ "pipeline": "{{refused}}" }""")).Status);
        }

        Assert.Equal((HttpStatusCode.OK, "Correcting with nmar, for pacs."), await node.PostAsync("/api/series/1/correct", """{ "pipeline": "nmar" }"""));
        await node.IdleAsync();
        Assert.Equal((12, 9), (node.Pacs.Received.Count, node.Pacs.Received.DistinctBy(received => received.SopInstanceUid).Count()));
        Assert.Equal("nmar", (await node.GetAsync("/api/series/1")).Text("corrections/0/pipeline"));

        Task<byte[]> PictureAsync(string image) => node.Http.GetByteArrayAsync($"/api/images/{slices.Text(image)}");
    }

    [SkippableTheory, MemberData(nameof(Ledgers.Both), MemberType = typeof(Ledgers))]
    public async Task A_failed_correction_is_a_problem_however_old_until_that_failure_is_acknowledged(string ledger)
    {
        await using var node = await TestNode.StartAsync(await ledgers.UseAsync(ledger));
        await node.SendAsync(Scans.Plain("short pixels", customize: image => image.Set(DicomTag.Rows, 256)));
        await node.IdleAsync();
        await node.Host.Node.Part<Ledger>().WriteAsync(session => session.Execute("UPDATE jobs SET finished_at = 1"));
        Assert.Equal(["1 series could not be corrected."], (await node.IdleAsync())["problems"].Each("summary"));
        Assert.Contains("/series/1/acknowledge", await node.Http.GetStringAsync("/series/1"));
        Assert.Equal(HttpStatusCode.UnprocessableEntity, (await node.Http.GetAsync("/api/images/1")).StatusCode);

        Assert.Equal(HttpStatusCode.OK, (await node.PostAsync("/api/series/1/acknowledge")).Status);
        Assert.Equal("Healthy", (await node.IdleAsync()).Text("health"));
        Assert.Empty((await node.GetAsync("/api/series?show=attention"))["series"]!.AsArray());

        Assert.Equal((HttpStatusCode.OK, "Trying the correction again."), await node.PostAsync("/api/series/1/retry"));
        Assert.Equal("Degraded", (await node.IdleAsync()).Text("health"));
        Assert.Equal(["Failed", "Failed"], (await node.GetAsync("/api/series/1"))["corrections"].Each("state"));
    }

    [Fact]
    public async Task A_series_that_may_still_be_arriving_is_not_corrected_on_request()
    {
        await using var node = await TestNode.StartAsync(settings => settings["Series"]!["QuietSeconds"] = 3600);
        await node.SendAsync(Scans.Plain("the first of many"));

        Assert.Equal(HttpStatusCode.Conflict, (await node.PostAsync("/api/series/1/correct", """{ "pipeline": "nmar" }""")).Status);
    }

    [Fact]
    public async Task A_series_that_has_left_the_spool_says_so()
    {
        await using var node = await TestNode.StartAsync(settings => settings["Spool"] = new JsonObject { ["RetentionHours"] = 0 });
        await node.SendAsync(Scans.Plain("gone"));
        await node.UntilAsync("/api/series/1", detail => detail.Text("series/inSpool") == "false");

        Assert.Contains("no longer holds", (await node.PostAsync("/api/series/1/resend", """{ "destination": "pacs" }""")).Message);
        Assert.Contains("no longer holds", (await node.PostAsync("/api/series/1/correct", """{ "pipeline": "nmar" }""")).Message);
        Assert.Contains("no longer holds", await node.Http.GetStringAsync("/series/1"));
    }

    [Fact]
    public async Task A_failed_echo_is_recorded_and_an_unknown_subject_is_not()
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Destinations"]!["a/b ü"] = settings["Destinations"]!["pacs"]!.DeepClone());
        node.Pacs.Answer = _ => null;

        Assert.Equal(HttpStatusCode.BadGateway, (await node.PostAsync($"/api/destinations/{Uri.EscapeDataString("a/b ü")}/echo")).Status);
        Assert.Equal(HttpStatusCode.NotFound, (await node.PostAsync("/api/destinations/other/pause")).Status);
        Assert.Equal(HttpStatusCode.NotFound, (await node.PostAsync("/api/series/9/retry")).Status);
        Assert.Equal(["a/b ü"], (await node.GetAsync("/api/activity"))["events"].Each("destination"));
    }

    /// <summary>The PACS refuses the series "first" and "second", and takes a third.</summary>
    private static Task ParkTwoAsync(TestNode node)
    {
        var taken = Scans.Plain("third").Single();
        node.Pacs.Answer = request => request.SopInstanceUid == taken.Meta.SopInstanceUid ? 0 : 0xC000;
        return node.SendAsync([.. Scans.Plain("first"), .. Scans.Plain("second"), taken]);
    }
}
