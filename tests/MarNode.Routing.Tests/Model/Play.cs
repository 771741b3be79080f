using System.Diagnostics;
using MarNode.Dicom;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Operating;
using MarNode.Routing.Retrieving;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Tests.Model;

/// <summary>Plays one sequence against a real node, with a scanner, two archives and an administrator.</summary>
internal sealed class Play : IAsyncDisposable
{
    public const string ReviewSuffix = "REVIEW";

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly Truth _truth = new();
    private readonly ScriptedPacs _archive = new();
    private readonly Slice[] _scanner = [.. Enumerable.Range(0, 4).Select(index => new Slice(index, Patient: 0, Version: 0))];
    private readonly Site _site;
    private readonly ModelPacs _pacs;
    private SeriesDetail? _oldPage;
    private bool _hasActedSince;
    private bool _hasDismissed;
    private bool _hasRejected;

    public Play(string dataDirectory, string? postgreSql)
    {
        _site = new Site(postgreSql, gathersWork: false);
        _site.SetDestination("pacs", _site.Settings.Destinations["pacs"] with { Retrieve = RetrieveMethod.Get, EchoSeconds = 0 });
        _site.SetDestination("archive", Site.Destination("ARCHIVE", _archive.Port) with { EchoSeconds = 0 });
        _site.Settings = _site.Settings with
        {
            DataDirectory = dataDirectory,
            Delivery = new() { FirstRetrySeconds = 0.02, MaxRetrySeconds = 0.1 },
            Workers = 1,
        };
        _ = new ModelPacs("archive", _archive, _truth);

        // A PACS that was never given the newer version would turn the change round by a pull, and be right to.
        _pacs = new ModelPacs("pacs", _site.Pacs, _truth) { Serves = file => !_hasDismissed || _scanner.Contains(Slice.Of(file.Dataset)) };
        _site.AroundCorrection = async correct =>
        {
            var began = _truth.Now();
            var result = await correct();
            _truth.Productions.Enqueue(new Production(
                began, result.Images.ToDictionary(image => image.Stored.SopUid, image => Slice.Of(DicomFile.OpenHeader(image.Path).Dataset))));
            return result;
        };
    }

    private NodeMonitor Monitor => _site.Node.Part<NodeMonitor>();

    /// <summary>Returns what the sequence has brought about, so that a run can show what it has covered.</summary>
    public async Task<List<string>> RunAsync(Step[] steps)
    {
        await _site.StartAsync();
        try
        {
            foreach (var step in steps)
            {
                await TakeAsync(step);
            }

            await EndAsync();
            return await _site.QueryAsync<string>(
                "SELECT kind FROM events UNION SELECT 'state ' || state FROM deliveries UNION SELECT 'MAR ' || state FROM mar_series");
        }
        catch (Exception exception)
        {
            var events = await _site.QueryAsync<string>("SELECT coalesce(series_id, 0) || ' ' || kind || ': ' || detail FROM events ORDER BY id");
            throw new InvalidOperationException($"{exception.Message}\n{string.Join('\n', events)}", exception);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _site.DisposeAsync();
        _archive.Dispose();
    }

    private static RouteSettings[] Routes(RouteEdit edit)
    {
        var plain = new RouteSettings { ForwardTo = ["pacs"], Pipeline = "li" };
        var never = new Dictionary<string, IReadOnlyList<string>> { ["Modality"] = ["MR"] };
        return edit switch
        {
            RouteEdit.Review => [plain with { Review = true, SeriesDescriptionSuffix = ReviewSuffix }],
            RouteEdit.ForwardOnly => [plain with { Pipeline = null }],
            RouteEdit.InsertedAbove => [plain with { Match = never }, plain],
            RouteEdit.OtherPipeline => [plain with { Pipeline = "nmar" }],
            RouteEdit.TwoDestinations => [plain with { ForwardTo = ["pacs", "archive"] }],
            _ => [plain],
        };
    }

    private async Task TakeAsync(Step step)
    {
        switch (step)
        {
            case Step.Send(var which, var from):
                await SendAsync(which, from, slice => slice);
                break;
            case Step.ChangePatient(var which, var patient):
                await SendAsync(which, "SCANNER", slice => slice with { Patient = patient });
                break;
            case Step.ChangePixels(var which, var version):
                await SendAsync(which, "SCANNER", slice => slice with { Version = version });
                break;
            case Step.EditRoutes(var edit):
                _site.Apply(_site.Settings = _site.Settings with { Routes = Routes(edit) });
                break;
            case Step.SetPacs(var mode):
                _pacs.Mode = mode;
                break;
            case Step.Press(var button, var onOldPage):
                await PressAsync(button, onOldPage && _oldPage is not null ? _oldPage : await LoadPageAsync());
                break;
            case Step.LoadPage:
                (_oldPage, _hasActedSince) = (await LoadPageAsync(), false);
                break;
            case Step.Pull:
                await _site.Node.Part<PriorActions>().PullAsync("pacs", new PullRequest { AccessionNumber = "A1" }, new("admin"), default);
                break;
            case Step.StepClock(var hours):
                // The steps before stand for time that has passed, in which a node would have noted the clock.
                await _site.Node.Part<ClockWatch>().LookAsync();
                await _site.AdvanceAsync(TimeSpan.FromHours(hours));
                break;
            case Step.Restart:
                await _site.Node.DisposeAsync();
                await _site.StartAsync();
                break;
            default:
                await SettleAsync();
                break;
        }
    }

    private async Task SendAsync(int which, string from, Func<Slice, Slice> change)
    {
        await using var association = await _site.ConnectAsync([new(DicomUID.CTImageStorage, DicomTransferSyntax.ExplicitVRLittleEndian)], from);
        foreach (var index in Enumerable.Range(0, _scanner.Length).Where(index => (which >> index & 1) == 1))
        {
            var slice = _scanner[index] = change(_scanner[index]);
            var (file, began) = (slice.ToFile(), _truth.Now());
            Assert.True((await association.StoreAsync(file.Meta, file.EncodeDataset(), default)).IsSuccess, _site.Log);
            if (!_truth.Latest.Contains(slice))
            {
                _truth.Changes.Enqueue(new Change(slice, began, _truth.Now(), _pacs.Mode == PacsMode.Down));
            }
        }
    }

    /// <summary>The page of the series that the first slice is in.</summary>
    private async Task<SeriesDetail> LoadPageAsync()
    {
        var all = (await Monitor.SearchAsync(new SeriesQuery())).Series;
        return (await Monitor.SeriesAsync(all.First(series => Slice.PatientOf(series.PatientId!) == _scanner[0].Patient).Id))!;
    }

    private async Task PressAsync(Button button, SeriesDetail page)
    {
        var (id, asker) = (page.Series.Id, new Asker("admin", page.Stamp));
        var (series, review) = (_site.Node.Part<SeriesActions>(), _site.Node.Part<ReviewActions>());
        var shown = page.Corrections.FirstOrDefault(correction => correction.Review is ReviewState.Held or ReviewState.Rejected)?.Id;
        var asked = _truth.Now();
        _hasDismissed |= button is Button.Dismiss or Button.DismissDestination;
        var outcome = await (button switch
        {
            Button.Dismiss => series.DismissAsync(id, asker),
            Button.DismissDestination => _site.Node.Part<DestinationActions>().DismissAsync("pacs", new Asker("admin")),
            Button.Retry => series.RetryAsync(id, asker),
            Button.Resend => series.ResendAsync(id, "pacs", ResendScope.All, asker),
            Button.ResendToArchive => series.ResendAsync(id, "archive", ResendScope.All, asker),
            Button.Release => review.ReleaseAsync(id, shown, asker),
            _ => review.RejectAsync(id, shown, asker),
        });
        if (outcome.Status != ActionStatus.Done || button == Button.DismissDestination)
        {
            return;
        }

        Assert.False(ReferenceEquals(page, _oldPage) && _hasActedSince, $"{button} was done from a page that was loaded before another action");
        _hasActedSince |= id == _oldPage?.Series.Id;
        _hasRejected |= button == Button.Reject;
        if (button == Button.Release)
        {
            _truth.Releases.Enqueue(asked);
        }
    }

    /// <summary>Lets the node do all that the PACS allows. Only a correction that waits is helped by putting the clock forward.</summary>
    private async Task SettleAsync()
    {
        var undone = _pacs.Mode switch
        {
            PacsMode.Up => "state = 'Pending'",
            PacsMode.Down or PacsMode.LosesAnswers => "state = 'Pending' AND destination = 'archive'",
            _ => "state = 'Pending' AND failures < 2 AND after_id IS NULL",
        };
        var pulls = _pacs.Mode == PacsMode.Up ? "finished_at IS NULL AND failures < 1 AND tries < 3" : "finished_at IS NULL AND tries = 0";
        await UntilAsync(async () =>
        {
            var (open, resting) = (await _site.QueryAsync<(int, int)>(
                $"""
                SELECT (SELECT count(*) FROM pulls WHERE state = 'Running' OR ({pulls})) + (SELECT count(*) FROM jobs WHERE finished_at IS NULL)
                     + (SELECT count(*) FROM deliveries WHERE {undone}),
                       (SELECT count(*) FROM jobs WHERE state = 'Waiting' AND due_at > now_ms())
                """))[0];
            await (resting > 0 ? _site.PassQuietTimeAsync() : Task.CompletedTask);
            return open > 0
                ? ["the node has not settled"]
                : new Invariants(_truth, (await Monitor.SearchAsync(new SeriesQuery())).Series, await Monitor.StatusAsync()).Breaches();
        });
        Assert.Empty(Invariants.NothingForbiddenWasSent(_truth));
    }

    /// <summary>
    /// Whatever went before, a PACS that works ends with all the originals. The whole series, sent once more, gets a whole MAR series,
    /// unless the administrator has decided against that.
    /// </summary>
    private async Task EndAsync()
    {
        _pacs.Mode = PacsMode.Up;
        await SettleAsync();
        await _site.Node.Part<DestinationActions>().RetryAsync("pacs", new Asker("admin"));
        await SettleAsync();
        await TakeAsync(new Step.EditRoutes(RouteEdit.Plain));
        await _site.PassQuietTimeAsync();
        await _site.AdvanceAsync(TimeSpan.FromMinutes(11));
        await SendAsync(Step.AllSlices, "SCANNER", slice => slice with { Patient = _scanner[0].Patient });
        await SettleAsync();
        while (!_hasRejected && await LoadPageAsync() is { Series.Review: ReviewState.Held } page)
        {
            await PressAsync(Button.Release, page);
            await SettleAsync();
        }

        var stored = _truth.StoredAt("pacs");
        Assert.All(_scanner, slice => Assert.Equal(slice, stored.FindLast(attempt => attempt.MarUid is null && attempt.Slice.Index == slice.Index)?.Slice));
        var hasWholeMar = stored.Where(attempt => attempt.MarUid is not null).GroupBy(attempt => attempt.MarUid, attempt => attempt.Slice)
            .Any(mar => mar.ToHashSet().SetEquals(_scanner));
        Assert.True(hasWholeMar || _hasDismissed || _hasRejected, "the PACS has no whole MAR series of the last revision");
    }

    private static async Task UntilAsync(Func<Task<List<string>>> breaches)
    {
        for (var waited = Stopwatch.StartNew(); await breaches() is { Count: > 0 } found; await Loopback.PauseAsync(waited))
        {
            Assert.True(waited.Elapsed < Patience, string.Join('\n', found));
        }
    }
}
