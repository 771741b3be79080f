using System.Net;
using MarNode.Dicom;

namespace MarNode.Tests.Dashboard.Api;

[Collection(nameof(Ledgers))]
public sealed class SearchTests(Ledgers ledgers)
{
    [SkippableTheory, MemberData(nameof(Ledgers.Both), MemberType = typeof(Ledgers))]
    public async Task Every_word_must_occur_and_none_is_a_pattern(string ledger)
    {
        await using var node = await TestNode.StartForwardingAsync(await ledgers.UseAsync(ledger));
        await node.SendAsync([.. Scans.Plain("Thorax 100%", "Müller^Jörg", "A_1"), .. Scans.Plain("Thorax 1000", "山田^太郎", "AB1"), .. Scans.Plain("O'Knee!", "Müller^Anna")]);

        (string Query, string[] Found)[] cases =
        [
            ("thorax", ["Thorax 1000", "Thorax 100%"]), ("MÜLLER thorax", ["Thorax 100%"]), ("müller, anna", ["O'Knee!"]), ("山田", ["Thorax 1000"]),
            ("100%", ["Thorax 100%"]), ("a_1", ["Thorax 100%"]), ("o'knee!", ["O'Knee!"]), ("' OR 1=1 --", []), ("\\", []), ("knee\0", ["O'Knee!"]),
        ];
        foreach (var (query, found) in cases)
        {
            Assert.Equal(found, (await node.GetAsync($"/api/series?q={Uri.EscapeDataString(query)}"))["series"].Each("description"));
        }
    }

    [SkippableTheory, MemberData(nameof(Ledgers.Both), MemberType = typeof(Ledgers))]
    public async Task Pages_neither_skip_nor_repeat_while_series_arrive(string ledger)
    {
        await using var node = await TestNode.StartForwardingAsync(await ledgers.UseAsync(ledger));
        await node.SendAsync(Enumerable.Range(1, 5).SelectMany(number => Scans.Plain($"{number}")));

        var first = await node.GetAsync("/api/series?limit=2");
        await node.SendAsync(Scans.Plain("6"));
        var second = await node.GetAsync($"/api/series?limit=2&before={first["older"]}");
        var last = await node.GetAsync($"/api/series?limit=2&before={second["older"]}");
        var back = await node.GetAsync($"/api/series?limit=2&after={second["newer"]}");
        var top = await node.GetAsync($"/api/series?limit=2&after={back["newer"]}");

        Assert.Equal(["54", "32", "1", "54", "6"], new[] { first, second, last, back, top }.Select(page => string.Concat(page["series"].Each("description"))));
        Assert.All([first["newer"], last["older"], top["newer"]], Assert.Null);
    }

    [Fact]
    public async Task Hidden_patients_are_in_no_answer_and_cannot_be_searched_for()
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["HidePatientNames"] = true);
        await node.SendAsync(Scans.Plain("Head", "Secretson^Sam", "SECRET-7", image => image.Set(DicomTag.AccessionNumber, "ACC42")));

        foreach (var path in new[] { "/", "/series", "/series/1", "/api/series", "/api/series/1", "/api/series?q=acc42" })
        {
            var answer = await node.Http.GetStringAsync(path);
            Assert.Contains("ACC42", answer);
            Assert.DoesNotContain("secret", answer, StringComparison.OrdinalIgnoreCase);
        }

        Assert.Empty((await node.GetAsync("/api/series?q=secret"))["series"]!.AsArray());
    }

    [Fact]
    public async Task A_bad_request_gets_its_status_and_a_sentence()
    {
        await using var node = await TestNode.StartForwardingAsync();
        (string Path, HttpStatusCode Status, string Message)[] cases =
        [
            ("/api/series?show=some", HttpStatusCode.BadRequest, "Attention"), ("/api/series?limit=201", HttpStatusCode.BadRequest, "from 1 to 200"),
            ("/api/series?before=x", HttpStatusCode.BadRequest, "Before"), ($"/series?q={new string('a', 201)}", HttpStatusCode.BadRequest, "200 characters"),
            ("/api/series/7", HttpStatusCode.NotFound, "nothing at this address"), ("/series/7", HttpStatusCode.NotFound, "no series 7"),
            ("/api/images/7", HttpStatusCode.NotFound, "no such CT image"), ("/assets/..%2Fappsettings.json", HttpStatusCode.NotFound, "nothing at this address"),
        ];
        foreach (var (path, status, message) in cases)
        {
            using var response = await node.Http.GetAsync(path);
            Assert.Equal((path, status), (path, response.StatusCode));
            Assert.Contains(message, await response.Content.ReadAsStringAsync());
        }

        Assert.Equal(HttpStatusCode.BadRequest, (await node.PostAsync("/api/series/1/resend", "{ not json")).Status);
        Assert.Equal((HttpStatusCode.BadRequest, "Name a destination."), await node.PostAsync("/api/series/1/resend"));
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, (await node.PostAsync("/api/series/1/resend", new string(' ', 17_000))).Status);
    }
}
