using System.Diagnostics;
using System.Globalization;
using Xunit.Abstractions;

namespace MarNode.EndToEnd.Tests.Soak;

/// <summary>
/// Objects pour in and priors are pulled while nodes die and two archives come, go and fail. MARNODE_SOAK=long runs the full size,
/// and MARNODE_SOAK_SEED chooses other objects, mishaps and moments.
/// </summary>
public class SoakTests(ITestOutputHelper output)
{
    private const int Associations = 8;

    private static readonly bool IsLong = Environment.GetEnvironmentVariable("MARNODE_SOAK") == "long";

    private static readonly int Seed = int.Parse(Environment.GetEnvironmentVariable("MARNODE_SOAK_SEED") ?? "1", CultureInfo.InvariantCulture);

    private enum Mishap
    {
        Kill,
        Freeze,
        DatabaseRestart,
        DatabaseSwitchOver,
    }

    private enum Moment
    {
        Receiving,
        Correcting,
        Delivering,
    }

    [Fact]
    public Task One_node_that_is_killed_loses_nothing_and_corrects_each_series_once() =>
        SoakAsync(nodes: 1, objects: IsLong ? 5000 : 600, [.. Enumerable.Repeat(Mishap.Kill, IsLong ? 50 : 6)]);

    [SkippableFact]
    public Task Three_nodes_that_are_killed_frozen_and_lose_their_database_do_the_same() => SoakAsync(
        nodes: 3,
        objects: IsLong ? 5000 : 400,
        [
            .. Enumerable.Repeat(Mishap.Kill, IsLong ? 50 : 2),
            .. Enumerable.Repeat(Mishap.Freeze, IsLong ? 12 : 1),
            .. Enumerable.Repeat(Mishap.DatabaseRestart, IsLong ? 6 : 1),
            .. Enumerable.Repeat(Mishap.DatabaseSwitchOver, IsLong ? 5 : 1),
        ]);

    /// <summary>Waits for a condition that may never come true, such as a correction while no series is complete.</summary>
    private static async Task AwaitBrieflyAsync(Func<bool> condition)
    {
        for (var waited = Stopwatch.StartNew(); !condition() && waited.Elapsed < TimeSpan.FromSeconds(4);)
        {
            await Task.Delay(5);
        }
    }

    private async Task SoakAsync(int nodes, int objects, Mishap[] mishaps)
    {
        var (random, sent) = (new Random(Seed), Workload.Create(objects, Seed));
        random.Shuffle(mishaps);
        using var pacs = new FickleArchive();
        await using var site = await Site.CreateAsync(nodes, pacs.Port);
        await using var webServer = await ScriptedWebServer.StartAsync();
        var web = new FickleWebArchive(webServer, pacs, site.Nodes);
        using var priors = new PriorRequests(site.Nodes, mishaps.Length, Seed);
        using var drill = nodes == 1 ? new BackupDrill() : null;
        try
        {
            await Task.WhenAll(site.Nodes.Select(node => node.StartAsync()));
            await using var scanners = new Scanners(Associations, [.. site.Nodes.Select(node => node.Port)]);
            foreach (var (round, mishap) in mishaps.Index())
            {
                await priors.BeginAsync();

                // Moments are counted in objects, not seconds, so that a slow machine meets them in the same state as a fast one.
                var batch = sent[(round * sent.Length / mishaps.Length)..((round + 1) * sent.Length / mishaps.Length)];
                var (moment, count, victim) = ((Moment)(round % 3), random.Next(1, batch.Length), site.Nodes[random.Next(nodes)]);
                var (acknowledged, delivered) = (scanners.Acknowledged + count, pacs.Count + count);
                pacs.SetUp(moment == Moment.Delivering || round % 4 != 1);
                pacs.IsFailing = moment != Moment.Delivering && round % 4 is 0 or 3;
                var running = $"SELECT count(*) FROM jobs WHERE state = 'Running' AND started_at > {DateTimeOffset.UtcNow.ToUnixTimeMilliseconds()}";
                if (drill is not null && round == mishaps.Length / 2)
                {
                    var wasFailing = pacs.IsFailing;
                    await drill.TakeAsync(victim, scanners, pacs, batch);
                    pacs.IsFailing = wasFailing;
                }
                else
                {
                    scanners.Release(batch);
                }

                await AwaitBrieflyAsync(moment switch
                {
                    Moment.Receiving => () => scanners.Acknowledged >= acknowledged,
                    Moment.Correcting => () => site.Ledger.Count(running) > 0,
                    _ => () => pacs.Count >= delivered,
                });
                await Task.Delay(moment == Moment.Correcting ? random.Next(600) : 0);
                pacs.SetUp(pacs.IsUp & (random.Next(5) > 0));
                await (mishap switch
                {
                    Mishap.Kill => Site.KillAsync(victim),
                    Mishap.Freeze => Site.FreezeAsync(victim),
                    Mishap.DatabaseRestart => site.RestartDatabaseAsync(),
                    _ => site.SwitchDatabaseOverAsync(),
                });
                priors.Resume();
            }

            pacs.SetUp(true);
            pacs.IsFailing = false;
            await scanners.UntilIdleAsync();
            await site.Ledger.UntilEmptyAsync();
            Assert.Equal(0, site.Ledger.Count("SELECT count(*) FROM deliveries WHERE state <> 'Delivered'"));

            var (derived, repeats) = ArchiveCheck.Verify(sent, pacs.Stored);
            Assert.Equal(derived, ArchiveCheck.Verify(sent, web.Stored).Derived);
            var parked = site.Ledger.Count("SELECT count(*) FROM deliveries WHERE times_parked > 0");
            Assert.NotEqual(0, pacs.Refusals);
            output.WriteLine($"The PACS answered 0110 {pacs.Refusals} times, the DICOMweb service 500 {web.Refusals} times, and {parked} objects were parked for a while.");
            var resumed = site.Ledger.Count("SELECT count(*) FROM events WHERE detail LIKE '%left unfinished%'");
            output.WriteLine($"Seed {Seed}: {string.Join(", ", mishaps.CountBy(mishap => mishap).Select(kind => $"{kind.Value} x {kind.Key}"))}, {pacs.Outages} PACS outages.");
            output.WriteLine($"{sent.Length} originals and {derived} derived images are at the PACS. {repeats} came twice, {resumed} corrections were taken over, {scanners.FailedTries} tries to send failed.");

            // A lone node dies during every pull. Among several, at least those are repeated that lack a slice.
            var repeatedPulls = site.Ledger.Count("SELECT count(*) FROM pulls WHERE tries > 1");
            Assert.InRange(repeatedPulls, nodes == 1 ? mishaps.Length : mishaps.Length / 3, mishaps.Length);
            Assert.Equal(0, site.Ledger.Count("SELECT count(*) FROM pulls WHERE state = 'Failed'"));
            output.WriteLine($"{mishaps.Length} priors came back as {priors.Verify()} derived images. {repeatedPulls} pulls were repeated.");
            if (drill is not null)
            {
                output.WriteLine(await drill.RestoreAsync(sent));
            }
        }
        catch
        {
            Array.ForEach(site.Nodes, node => output.WriteLine(string.Join('\n', node.Log.Split('\n').TakeLast(40))));
            throw;
        }
    }
}
