using MarNode.Dicom;
using MarNode.Routing.Operating;
using MarNode.Routing.Retrieving;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;
using MarNode.Routing.Tests.Rig;

namespace MarNode.Routing.Tests.Retrieving;

public sealed class PullTests(Databases databases) : IClassFixture<Databases>
{
    private static readonly DicomFile[] Hip = Priors.Series("A1");
    private static readonly PullRequest ByAccession = new() { AccessionNumber = "A1" };

    [Theory]
    [InlineData(RetrieveMethod.Move, Fate.HangUp, "C-MOVE was cut short")]
    [InlineData(RetrieveMethod.Get, Fate.HangUp, "C-GET was cut short")]
    [InlineData(RetrieveMethod.Move, Fate.Failed, "Only 3 of 4 objects arrived")]
    [InlineData(RetrieveMethod.Get, Fate.Forgotten, "reported success all the same")]
    public async Task A_retrieval_that_lacks_its_last_slice_is_repeated_and_corrected_only_when_whole(RetrieveMethod method, Fate fate, string told)
    {
        await using var site = new Site();
        var archive = await site.StartWithArchiveAsync(method, Hip);
        archive.Decide = (retrieval, index) => Task.FromResult(retrieval < 2 && index == 3 ? fate : Fate.Sent);

        var pull = Assert.Single(await site.PullAsync("A1"));

        Assert.Equal((PullState.Retrieved, 3, 1), (pull.State, archive.Retrievals, await site.CountAsync("jobs")));
        Assert.Contains(told, (await site.QueryAsync<string>("SELECT detail FROM events WHERE kind = 'PullInterrupted'"))[0]);
        site.AssertCorrectedOnce(Hip);
    }

    [Theory]
    [InlineData(true, false, Fate.Forgotten)]
    [InlineData(false, true, Fate.Forgotten)]
    [InlineData(false, false, Fate.Failed)]
    public async Task A_slice_that_never_comes_is_missed_by_the_list_the_count_or_the_report(bool lists, bool counts, Fate fate)
    {
        await using var site = new Site();
        var archive = await site.StartWithArchiveAsync(RetrieveMethod.Get, Hip);
        (archive.ListsImages, archive.CountsImages, archive.DescribesImages) = (lists, counts, false);
        archive.Decide = (_, index) => Task.FromResult(index == 3 ? fate : Fate.Sent);

        var pull = Assert.Single(await site.PullAsync("A1"));
        await site.SettleAsync();
        var byHand = await site.Node.Part<SeriesActions>().CorrectAsync(1, "li", "pacs", new("tester"));

        Assert.Equal(PullState.Failed, pull.State);
        Assert.StartsWith("Given up after 6 tries, so nothing is corrected. Only 3 of 4 objects arrived.", pull.Reason);
        Assert.Equal(ActionOutcome.Refused("Only part of this series may have been pulled. Pull it again."), byHand);
        Assert.Empty(site.Pacs.Received);

        archive.Decide = (_, _) => Task.FromResult(Fate.Sent);
        await site.PullAsync("A1");
        site.AssertCorrectedOnce(Hip);
        Assert.Equal(ActionStatus.Done, (await site.Node.Part<SeriesActions>().CorrectAsync(1, "nmar", null, new("tester"))).Status);
    }

    [Fact]
    public async Task A_pull_that_brings_nothing_does_not_correct_what_an_earlier_one_left()
    {
        await using var site = new Site();
        var archive = await site.StartWithArchiveAsync(RetrieveMethod.Get, Hip);
        await site.PullAsync("A1");
        await site.AdvanceAsync(TimeSpan.FromSeconds(1));
        archive.Decide = (_, _) => Task.FromResult(Fate.Failed);

        var pulls = await site.PullAsync(ByAccession with { Pipeline = "nmar" });

        Assert.Equal([PullState.Retrieved, PullState.Failed], pulls.Select(pull => pull.State));
        site.AssertCorrectedOnce(Hip);
    }

    [Fact]
    public async Task A_failed_object_that_is_no_slice_does_not_hold_the_series_up()
    {
        await using var site = new Site();
        var page = Priors.Series("A1", slices: 5)[4].With(DicomTag.SOPClassUID, DicomUID.SecondaryCaptureImageStorage);
        var archive = await site.StartWithArchiveAsync(RetrieveMethod.Get, [.. Hip, page]);
        archive.Decide = (_, index) => Task.FromResult(index == 4 ? Fate.Failed : Fate.Sent);

        await site.PullAsync("A1");

        site.AssertCorrectedOnce(Hip);
    }

    [Fact]
    public async Task A_move_that_stalls_is_given_up_and_what_straggles_in_later_is_not_forwarded()
    {
        await using var site = new Site();
        site.SetDestination("pacs", site.Settings.Destinations["pacs"] with { TimeoutSeconds = 1 });
        var archive = await site.StartWithArchiveAsync(RetrieveMethod.Move, Hip);
        TaskCompletionSource<Fate> stall = new(), lastOfFirst = new();
        archive.NamesMoveOriginator = false;
        archive.Decide = (retrieval, index) => (retrieval, index) switch
        {
            (0, 1) => stall.Task,
            (0, 3) when lastOfFirst.TrySetResult(Fate.HangUp) => lastOfFirst.Task,
            _ => Task.FromResult(Fate.Sent),
        };

        // On a busy machine the short time limit may pass at any step, which only repeats it.
        await Loopback.UntilAsync(async () => (await site.AskAsync(ByAccession)).Status == ActionStatus.Done, "an answer");
        await site.PulledAsync();
        stall.SetResult(Fate.Sent);
        await lastOfFirst.Task;
        await site.SettleAsync();

        Assert.Contains("C-MOVE brought nothing for 1 s.", site.Log);
        Assert.Equal((1, 0), (await site.CountAsync("series"), await site.CountAsync("deliveries d JOIN instances i ON i.id = d.instance_id AND i.job_id IS NULL")));
    }

    [Theory]
    [InlineData(20, 70, false)]
    [InlineData(300, int.MaxValue, true)]
    public async Task Pending_responses_keep_a_move_alive_but_not_for_ever(int speed, int responses, bool isGivenUp)
    {
        // At 20 times the speed, 70 responses last for more than two of the node's time limits.
        await using var site = new Site(timerSpeed: speed);
        var archive = await site.StartWithArchiveAsync(RetrieveMethod.Move, Hip);
        var pendings = 0L;
        archive.Decide = async (retrieval, _) =>
        {
            if (retrieval > 0 || ++pendings > responses)
            {
                return Fate.Sent;
            }

            await Task.Delay(100);
            return Fate.Pending;
        };

        await site.PullAsync("A1");

        Assert.Equal((isGivenUp, isGivenUp), (archive.Retrievals > 1, site.Log.Contains("C-MOVE brought nothing")));
        site.AssertCorrectedOnce(Hip);
    }

    [Theory]
    [InlineData("PACS", false)]
    [InlineData("PACS_STORE", true)]
    public async Task The_objects_of_a_move_are_known_by_their_sender_or_originator_while_a_scanners_are_still_forwarded(string title, bool namesOriginator)
    {
        await using var site = new Site();
        var archive = await site.StartWithArchiveAsync(RetrieveMethod.Move, Hip);
        (archive.MovesAs, archive.NamesMoveOriginator) = (title, namesOriginator);
        var late = Priors.Series("A1", slices: 5)[4];
        archive.Decide = async (_, index) =>
        {
            await (index == 2 ? site.SendAsync([late]) : Task.CompletedTask);
            return Fate.Sent;
        };

        await site.QueueAsync(ByAccession);
        await site.UntilCountAsync("deliveries WHERE state = 'Delivered'", Hip.Length + 2);

        Assert.Equal([Hip.Length + 1], site.MarSizes());
        Assert.Equal([late.Uid()], site.Stored.Select(stored => stored.SopInstanceUid).Intersect([.. Hip.Select(Scans.Uid), late.Uid()]));
    }

    [SkippableTheory]
    [OnBothLedgers]
    public async Task A_pull_outlasts_a_restart_and_its_files_outlast_their_retention(LedgerKind kind)
    {
        await using var site = await Site.CreateAsync(databases, kind);
        site.Settings = site.Settings with { Spool = new SpoolSettings { RetentionHours = 0 } };
        var archive = await site.StartWithArchiveAsync(RetrieveMethod.Get, Hip);
        archive.Decide = (retrieval, index) => (retrieval, index) is (0, 2) ? new TaskCompletionSource<Fate>().Task : Task.FromResult(Fate.Sent);
        await site.QueueAsync(ByAccession);
        await site.UntilCountAsync("instances", 2);

        await site.AdvanceAsync(TimeSpan.FromSeconds(5));
        Assert.Empty(await site.Ledger.WriteAsync(session => Expiry.ReleaseEarly(session, 1)));
        await site.Node.DisposeAsync();
        await site.StartAsync();

        Assert.Equal((PullState.Retrieved, 0), (await site.PulledAsync()).Select(pull => (pull.State, pull.Failures)).Single());
        site.AssertCorrectedOnce(Hip);
    }

    [SkippableFact]
    public async Task The_objects_of_a_move_may_arrive_at_another_node_than_the_one_that_asked()
    {
        await using var site = await Site.CreateAsync(databases, LedgerKind.PostgreSql);
        var archive = await site.StartWithArchiveAsync(RetrieveMethod.Move, Hip);
        var (first, second) = (site.Node, await site.StartAsync());
        archive.MovePort = () => (first.Part<Ledger>().Read(session => session.First<int>("SELECT tries FROM pulls")) == 1 ? first : second).Port;
        archive.Decide = (retrieval, index) => Task.FromResult((retrieval, index) is (0, 2) ? Fate.HangUp : Fate.Sent);

        await site.PullAsync("A1");

        Assert.Equal(2, archive.Retrievals);
        site.AssertCorrectedOnce(Hip);
    }

    [Fact]
    public async Task A_pull_waits_out_a_pause_and_an_outage_and_is_asked_for_only_once()
    {
        await using var site = new Site();
        var archive = await site.StartWithArchiveAsync(RetrieveMethod.Get, Hip);
        var destinations = site.Node.Part<DestinationActions>();
        await destinations.PauseAsync("pacs", new("tester"));
        Assert.EndsWith("Nothing is fetched until pacs is resumed.", (await site.AskAsync(ByAccession)).Message);
        await site.QueueAsync(new PullRequest { SeriesUid = Hip.SeriesUid() });
        Assert.Empty(await site.Ledger.ReadAsync(PullQueue.DestinationsWithWork));

        site.Pacs.Script = _ => Task.CompletedTask;
        await destinations.ResumeAsync("pacs", new("tester"));
        await site.UntilCountAsync("pulls WHERE tries > 7 AND finished_at IS NULL", 1);
        archive.Serve(site.Pacs);

        Assert.Single(await site.PulledAsync());
        site.AssertCorrectedOnce(Hip);
    }

    [SkippableTheory]
    [OnBothLedgers]
    public async Task A_cancelled_pull_stops_and_is_forgotten_with_its_series(LedgerKind kind)
    {
        await using var site = await Site.CreateAsync(databases, kind);
        var archive = await site.StartWithArchiveAsync(RetrieveMethod.Get, Hip);
        var rest = new TaskCompletionSource<Fate>();
        archive.Decide = (_, index) => index == 2 ? rest.Task : Task.FromResult(Fate.Sent);
        await site.QueueAsync(ByAccession);
        await site.UntilCountAsync("instances", 2);

        Assert.Equal(ActionStatus.Done, (await site.Actions().CancelAsync(1, new("admin"))).Status);
        rest.SetResult(Fate.Sent);
        Assert.Equal(ActionStatus.Refused, (await site.Actions().CancelAsync(1, new("admin"))).Status);
        await site.Node.DisposeAsync();
        await site.StartAsync();

        Assert.Equal((PullState.Cancelled, 0), ((await site.PulledAsync())[0].State, await site.CountAsync("jobs")));
        await site.AdvanceAsync(TimeSpan.FromDays(100));
        await site.UntilNoneAsync("pulls");
    }

    [Fact]
    public async Task The_route_that_fits_lends_its_pipeline_but_not_its_destinations()
    {
        await using var site = new Site();
        site.SetDestination("research", Site.Destination("RESEARCH", site.Pacs.Port));
        site.Settings = site.Settings with
        {
            Routes = [new RouteSettings { Match = new Dictionary<string, IReadOnlyList<string>> { ["SeriesDescription"] = ["axial"] }, ForwardTo = ["research"], Pipeline = "nmar" }],
        };
        site.SetRoles(NodeRole.Receive);
        await site.StartWithArchiveAsync(RetrieveMethod.Get, [.. Hip, .. Priors.Series("A1", "unrouted", 1)]);

        await site.QueueAsync(ByAccession);
        await site.UntilCountAsync("jobs", 2);

        Assert.Equal(["""auto ["pacs"]""", """nmar ["pacs"]"""], await site.QueryAsync<string>("SELECT pipeline || ' ' || destinations FROM jobs ORDER BY 1"));
        Assert.Equal(0, await site.CountAsync("deliveries"));
    }

    [Fact]
    public async Task A_request_that_names_no_single_CT_study_is_refused_with_its_reason_and_recorded()
    {
        await using var site = new Site();
        await site.StartWithArchiveAsync(RetrieveMethod.Move, [
            Hip[0],
            .. Priors.Series("other", slices: 1).With(DicomTag.AccessionNumber, "A1"),
            .. Priors.Series("M1", slices: 1).With(DicomTag.Modality, "MR"),
        ]);

        ActionOutcome[] outcomes =
        [
            await site.AskAsync(ByAccession),
            await site.AskAsync(new() { AccessionNumber = "A2" }),
            await site.AskAsync(new() { AccessionNumber = "M1" }),
            await site.AskAsync(new() { AccessionNumber = "M1", SeriesUid = Hip.SeriesUid() }),
        ];

        Assert.Equal(
            ["Refused Too many matches", "NotFound No match", "Refused The series is not pulled", "NotFound No match"],
            outcomes.Select(outcome => $"{outcome.Status} {outcome.Message.Split(':')[0]}"));
        Assert.Equal((4, 0), (await site.CountAsync("events WHERE kind = 'Pull' AND actor = 'tester'"), await site.CountAsync("pulls")));
        Assert.Contains("projection data", (await site.AskAsync(ByAccession with { Pipeline = "vmi-poly" })).Message);
    }

    [Theory]
    [InlineData(101)]
    [InlineData(1200)]
    public async Task A_search_with_too_many_matches_ends_even_if_the_archive_ignores_the_cancellation(int studies)
    {
        await using var site = new Site();
        var archive = await site.StartWithArchiveAsync(
            RetrieveMethod.Move, [.. Enumerable.Range(1, studies).Select(number => Hip[0].With(DicomTag.StudyInstanceUID, $"1.{number}"))]);

        var (outcome, found) = await site.Actions().FindAsync("pacs", new() { PatientName = "Müller" }, new("tester"), default);

        Assert.Equal((100, "Too many matches: only 100 are listed. Narrow the search."), (found!.Studies.Count, outcome.Message));
        Assert.Equal("ISO_IR 100", archive.Queries.Single().GetString(DicomTag.SpecificCharacterSet));
        Assert.DoesNotContain("ller", site.Log + string.Concat(await site.QueryAsync<string>("SELECT detail FROM events")));
    }
}
