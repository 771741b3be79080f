using MarNode.Routing.Settings;

namespace MarNode.Routing.Tests.Correcting;

public sealed class UrgencyTests(Databases databases) : IClassFixture<Databases>
{
    [SkippableTheory]
    [InlineData(LedgerKind.Sqlite, "SCANNER", 2)]
    [InlineData(LedgerKind.PostgreSql, "SCANNER", 2)]
    [InlineData(LedgerKind.Sqlite, "TRAUMA", 101)]
    public async Task A_short_series_or_one_with_priority_overtakes_a_long_one_that_is_running(LedgerKind kind, string sender, int slices)
    {
        await using var site = await Site.CreateAsync(databases, kind);
        var urgent = site.Settings.Routes[0] with { Name = "urgent", Priority = 1, Match = new Dictionary<string, IReadOnlyList<string>> { ["CallingAeTitle"] = ["TRAUMA"] } };
        site.Settings = site.Settings with { Workers = 1, Routes = [urgent, site.Settings.Routes[0]], Series = new SeriesSettings { QuietSeconds = 20 } };
        site.BeforeCorrection = (request, cancellation) => Task.Delay(request.Sources.Count == 100 ? Timeout.Infinite : 0, cancellation);
        await site.StartAsync();
        await site.SendAsync(Scans.Ct("long", 100, withMetal: 0));
        await site.PassQuietTimeAsync();
        await site.UntilCountAsync("jobs WHERE state = 'Running'", 1);

        await site.SendAsync(Scans.Ct("as long", 100, withMetal: 0));
        await site.SendAsync(Scans.Ct("urgent", slices, withMetal: 2), sender);
        await site.PassQuietTimeAsync();
        await site.UntilCountAsync("series WHERE state = 'Corrected'", 1);

        Assert.Equal([("long", "Running"), ("as long", "Waiting"), ("urgent", "Corrected")], await site.QueryAsync<(string, string)>("SELECT description, state FROM series ORDER BY id"));
    }
}
