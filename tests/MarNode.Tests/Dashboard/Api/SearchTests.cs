using System.Net;
using MarNode.Dicom;
using MarNode.Routing.Storage;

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
    public async Task A_series_is_found_as_people_type_also_if_an_earlier_release_stored_it(string ledger)
    {
        await using var node = await TestNode.StartForwardingAsync(await ledgers.UseAsync(ledger));
        string[] names =
        [
            "Müller^Jörg", "Παπαδόπουλος^Νίκος", "Doe^John^Michael", "O'Neill^Seán", "Nguyễn^Đức", "Weiß^Łukasz",
            "SCHROEDER^EVA", "Smith Jones^Ann", "Rene\u0301e^Zoe\u0308", "IŞIK^İPEK",
        ];
        await node.SendAsync(names.SelectMany((name, index) => Scans.Plain($"{index}", name, customize: image => image
            .Set(DicomTag.StudyDate, index == 0 ? "20240531" : "20230403")
            .Set(DicomTag.PatientBirthDate, index == 2 ? "19470203" : ""))));
        var arrival = DateTimeOffset.Parse(
            (await node.GetAsync("/api/series/1")).Text("series/firstReceivedAt")!, null);
        (string Found, string[] Queries)[] cases =
        [
            ("0", ["muller", "MÜLLER", "Mueller", "jorg muller", "Mu\u0308ller",
                $"muller {arrival.ToLocalTime():d.M.yyyy}"]),
            ("0", ["2024-05-31", "20240531", "31.5.2024", "31. 5. 2024", "31/05/24", "5/31/2024", "31 May 2024",
                "may 31, 2024", "May 2024", "2024-05", "May 31st, 2024 muller"]),
            ("1", ["ΠΑΠΑΔΟΠΟΥΛΟΣ", "παπαδοπουλος", "νίκος"]),
            ("2", ["Doe, John Michael", "john michael doe", "John M. Doe", "doe 3.2.47", "doe 3-Apr-2023",
                "doe 04/03/2023", "doe 03/04/23", "doe 1947"]),
            ("3", ["oneill", "O’Neill sean"]),
            ("4", ["nguyen duc"]),
            ("5", ["weiss lukasz"]),
            ("6", ["Schröder"]),
            ("7", ["smith-jones"]),
            ("8", ["Renée Zoë", "renee zoe"]),
            ("9", ["ışık ipek"]),
            ("", ["muller 30.5.2024", "doe 4.3.2023", "June 2024", "31.13.2024", "doe jörg", "0001-01-01", "9999-12-31"]),
        ];
        await AssertFoundAsync();

        await node.Host.Node.Part<Ledger>().WriteAsync(session => session.Execute(
            "UPDATE series SET patient_text = @text WHERE description = @index; UPDATE upkeep SET search_version = 0",
            names.Select((name, index) => new { text = name.ToLowerInvariant(), index = $"{index}" })));
        Assert.Empty((await node.GetAsync("/api/series?q=muller"))["series"]!.AsArray());
        await node.RestartAsync();
        await AssertFoundAsync();

        async Task AssertFoundAsync()
        {
            foreach (var (found, query) in cases.SelectMany(one => one.Queries.Select(query => (one.Found, query))))
            {
                var page = await node.GetAsync($"/api/series?q={Uri.EscapeDataString(query)}");
                Assert.Equal((query, found), (query, string.Concat(page["series"].Each("description"))));
            }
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
        await node.SendAsync(Scans.Plain("Head", "Secretson^Sam", "SECRET-7", image => image
            .Set(DicomTag.AccessionNumber, "ACC42").Set(DicomTag.PatientBirthDate, "19470203")));

        foreach (var path in new[] { "/", "/series", "/series/1", "/api/series", "/api/series/1", "/api/series?q=acc42" })
        {
            var answer = await node.Http.GetStringAsync(path);
            Assert.Contains("ACC42", answer);
            Assert.DoesNotContain("secret", answer, StringComparison.OrdinalIgnoreCase);
        }

        Assert.Empty((await node.GetAsync("/api/series?q=secret"))["series"]!.AsArray());
        Assert.Empty((await node.GetAsync("/api/series?q=1947-02-03"))["series"]!.AsArray());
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
