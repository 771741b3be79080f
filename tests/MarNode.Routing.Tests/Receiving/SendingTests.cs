using MarNode.Dicom;
using MarNode.Routing.Settings;
using MarNode.Routing.Tests.Retrieving;

namespace MarNode.Routing.Tests.Receiving;

/// <summary>A series is routed once for each time that it is sent.</summary>
public sealed class SendingTests(Databases databases) : IClassFixture<Databases>
{
    private static readonly DicomFile[] Hip = Priors.Series("A1", slices: 4).With(DicomTag.BodyPartExamined, "HIP");
    private static readonly RouteSettings Forwards = new() { ForwardTo = ["pacs"] };
    private static readonly RouteSettings Corrects = Forwards with { Pipeline = "li" };

    [SkippableTheory]
    [InlineData(LedgerKind.Sqlite, 1, 1, true)]
    [InlineData(LedgerKind.PostgreSql, 2, 2, true)]
    [InlineData(LedgerKind.Sqlite, 0, 1, false)]
    public async Task The_first_slice_chooses_the_route_for_all(LedgerKind kind, int firstOdd, int odd, bool isCorrected)
    {
        await using var site = await Site.CreateAsync(databases, kind);
        site.Settings = site.Settings with { Routes = [When("BodyPartExamined", "HIP", Corrects), Forwards] };
        await site.StartAsync();

        await site.SendAsync(Hip.Select((slice, index) => index >= firstOdd && index < firstOdd + odd ? slice.With(DicomTag.BodyPartExamined, "") : slice));
        await site.SettleAsync();

        Assert.Equal(isCorrected ? [4] : [], site.MarSizes());
        Assert.Equal(1, await site.CountAsync("series"));
    }

    [Fact]
    public async Task A_localizer_that_comes_first_does_not_choose_but_follows()
    {
        await using var site = new Site();
        site.Settings = site.Settings with { Routes = [When("ImageType", "LOCALIZER", new RouteSettings { SendCorrectedTo = ["pacs"] }), Corrects] };
        await site.StartAsync();
        var localizer = Hip[0].With(DicomTag.ImageType, "ORIGINAL", "PRIMARY", "LOCALIZER");

        await site.SendAsync([localizer, .. Hip[1..]]);
        await site.SettleAsync();

        Assert.Equal([3], site.MarSizes());
        Assert.Equal(Hip.Select(Scans.Uid), site.Stored.Take(4).Select(stored => stored.SopInstanceUid));
    }

    [Theory]
    [InlineData("inserted")]
    [InlineData("no pipeline")]
    [InlineData("no route")]
    public async Task An_edit_does_not_change_the_route_of_a_series_that_is_arriving_even_across_a_restart(string edit)
    {
        await using var site = new Site();
        site.Settings = site.Settings with { Routes = [Corrects] };
        await site.StartAsync();
        await site.SendAsync(Hip[..2]);

        var other = When("Modality", "MR", Forwards);
        site.Settings = site.Settings with { Routes = edit switch { "inserted" => [other, Corrects], "no pipeline" => [Forwards], _ => [other] } };
        await site.Node.DisposeAsync();
        await site.StartAsync();
        await site.SendAsync(Hip[1..]);
        await site.SettleAsync();

        Assert.Equal([4], site.MarSizes());
    }

    [Fact]
    public async Task The_rest_of_a_series_follows_a_destination_that_is_renamed()
    {
        await using var site = new Site();
        await site.StartAsync();
        await site.SendAsync(Hip[..2]);
        await site.DeliveredAsync();

        site.Apply(site.Settings with
        {
            Destinations = new Dictionary<string, DestinationSettings> { ["archive"] = site.Settings.Destinations["pacs"] },
            Routes = [new RouteSettings { ForwardTo = ["archive"] }],
        });
        await site.SendAsync(Hip[2..]);
        await site.DeliveredAsync();

        Assert.Equal(4, site.Stored.Count);
    }

    [Theory]
    [InlineData("MARNODE")]
    [InlineData("MARNODE_MAR")]
    public async Task A_series_that_is_sent_again_or_to_another_title_is_routed_afresh(string called)
    {
        await using var site = new Site();
        site.Settings = site.Settings with { Routes = [When("CalledAeTitle", "MARNODE_MAR", Corrects), Forwards] };
        await site.StartAsync();
        await site.SendAsync(Hip);
        await site.SettleAsync();
        Assert.Empty(site.Derived);

        site.Apply(site.Settings with { Routes = [When("CalledAeTitle", called, Corrects), Forwards] });
        await site.TrySendAsync(Hip, called: called);
        await site.SettleAsync();

        Assert.Equal([4], site.MarSizes());
        Assert.True((await site.SeriesAsync()).Series.Deliveries is [{ Delivered: 4, Total: 4 }, { Delivered: 4, Total: 4 }]);
    }

    private static RouteSettings When(string keyword, string value, RouteSettings route) =>
        route with { Match = new Dictionary<string, IReadOnlyList<string>> { [keyword] = [value] } };
}
