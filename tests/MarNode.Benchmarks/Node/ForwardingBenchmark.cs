using System.Diagnostics;
using System.Text.Json.Nodes;
using MarNode.Benchmarks.Series;
using MarNode.EndToEnd.Tests.Soak;
using MarNode.Routing.Spooling;
using MathNet.Numerics.Statistics;

namespace MarNode.Benchmarks.Node;

/// <summary>From <c>storescu</c> through a router to <c>storescp</c>: Orthanc, an idle node, and one whose workers are all busy.</summary>
/// <remarks><c>--against PROGRAM</c> lets another build take turns with this one.</remarks>
internal sealed class ForwardingBenchmark : IBenchmark
{
    private const int Slices = 600;

    public string Name => "forwarding";

    public async Task RunAsync(BenchmarkOptions options)
    {
        using var folder = new TempFolder();
        var scan = new BenchmarkScan();
        await using var pacs = await StoreScp.StartAsync(folder["pacs"]);
        Task<double> RateAsync(int port, string aeTitle) =>
            ForwardAsync(port, aeTitle, scan.Save(folder[$"series{Guid.NewGuid():N}"], Slices, 0), pacs);

        async Task<(double Rate, double ProcessorMs)> FirstSeriesAsync(ServedNode served)
        {
            var series = scan.Save(folder["series"], Slices, 0);
            var before = ProcessUse.ProcessorMs(served.ProcessId);
            var rate = await ForwardAsync(served.Port, ServedNode.AeTitle, series, pacs);
            return (rate, (ProcessUse.ProcessorMs(served.ProcessId) - before) / Slices);
        }

        // The two take turns, because the disk's speed drifts. Each round starts both anew, which is when Orthanc is fastest.
        List<double> orthancRates = [], firstRates = [], secondRates = [], costs = [], otherCosts = [];
        for (var round = 1; round <= options.Number("rounds", 5); round++)
        {
            await using (var orthanc = await StartOrthancAsync(folder[$"orthanc{round}"], pacs.Port))
            {
                orthancRates.Add(await RateAsync(orthanc.Port, Orthanc.AeTitle));
            }

            // Whichever build comes second finds more files just deleted, which slows some file systems.
            await (round % 2 == 1 ? OtherBuildAsync(round) : Task.CompletedTask);
            await ThisBuildAsync(round);
            await (round % 2 == 0 ? OtherBuildAsync(round) : Task.CompletedTask);
        }

        async Task OtherBuildAsync(int round)
        {
            if (options.Text("against") is { } program)
            {
                await using var other = await new ServedNode(folder[$"other{round}"], pacs.Port) { Program = program }.StartAsync();
                var (otherRate, otherCost) = await FirstSeriesAsync(other);
                otherCosts.Add(otherCost);
                Console.WriteLine($"round {round}: the other build {otherRate:0} slices/s at {otherCost:0.00} ms of processor time each");
            }
        }

        async Task ThisBuildAsync(int round)
        {
            await using var started = await new ServedNode(folder[$"node{round}"], pacs.Port).StartAsync();
            var (rate, cost) = await FirstSeriesAsync(started);
            firstRates.Add(rate);
            costs.Add(cost);
            await new LedgerProbe(folder[$"node{round}/data"]).UntilEmptyAsync();
            secondRates.Add(await RateAsync(started.Port, ServedNode.AeTitle));
            Console.WriteLine(
                $"round {round}: Orthanc with Lua auto-routing {orthancRates[^1]:0} slices/s, "
                + $"the node {rate:0} ({rate / orthancRates[^1]:0.0} times) at {cost:0.00} ms, then {secondRates[^1]:0}");
        }

        var (orthancRate, firstRate, idleRate) = (orthancRates.Median(), firstRates.Median(), secondRates.Median());
        Console.WriteLine($"medians: Orthanc {orthancRate:0} slices/s");
        Console.WriteLine($"the node's first series after a start {firstRate:0}, {firstRate / orthancRate:0.0} times Orthanc");
        var share = otherCosts.Count > 0 ? $", {costs.Median() / otherCosts.Median():0.00} of the other build's {otherCosts.Median():0.00}" : "";
        Console.WriteLine($"processor time for each slice of that series {costs.Median():0.00} ms{share}");
        Console.WriteLine($"its second {idleRate:0}, {idleRate / orthancRate:0.0} times Orthanc");
        var (sendingRate, syncingRate) = await LimitsAsync(scan.Save(folder["alone"], Slices, 0), folder["limits"]);
        Console.WriteLine($"storescu alone {sendingRate:0} slices/s, writing and syncing alone {syncingRate:0}; one after the other {1 / (1 / sendingRate + 1 / syncingRate):0}, with no ledger and no delivery");

        await using var node = await new ServedNode(folder["node"], pacs.Port).StartAsync();
        var ledger = new LedgerProbe(folder["node/data"]);
        var (load, busy) = (scan.Save(folder["load"], Slices, Slices), scan.Save(folder["busy"], Slices, 0));
        await ForwardAsync(node.Port, ServedNode.AeTitle, load, pacs);
        bool IsCorrecting() => ledger.Count("SELECT count(*) FROM jobs WHERE state = 'Running' AND progress > 0.1") > 0;
        await Loopback.UntilAsync(() => Task.FromResult(IsCorrecting()), "the workers to be busy", isTimed: true);
        var busyRate = await ForwardAsync(node.Port, ServedNode.AeTitle, busy, pacs);
        Console.WriteLine(IsCorrecting() ? $"node with both workers correcting: {busyRate:0} slices/s, {busyRate / idleRate:0.00} of idle" : "the workers finished too early");
        Console.WriteLine($"peak memory of the node and its worker process together: {ProcessUse.Of(node.ProcessId).PeakMegabytes:0} MB");
    }

    /// <summary>The two costs that no router can overlap, since the sender waits for each acknowledgement.</summary>
    private static async Task<(double Sending, double Syncing)> LimitsAsync(string series, string folder)
    {
        await using var sink = await StoreScp.StartAsync(folder, 0, "--ignore", "--max-pdu", "131072");
        (await ProcessResult.RunAsync("sync", "--file-system", series)).Succeeded();
        var clock = Stopwatch.StartNew();
        (await Dcmtk.StoreAsync(sink.Port, StoreScp.AeTitle, series)).Succeeded();
        var (sending, slice) = (Slices / clock.Elapsed.TotalSeconds, File.ReadAllBytes(Directory.GetFiles(series)[0]));
        var memory = StableStorage.AllocateForDisk(RecentObjects.MaxRooms * RecentObjects.RoomBytes)[..slice.Length];
        slice.CopyTo(memory.AsSpan());
        clock.Restart();
        for (var i = 0; i < Slices; i++)
        {
            using var file = File.OpenHandle(Path.Combine(folder, $"{i}"), FileMode.CreateNew, FileAccess.Write);
            var written = StableStorage.WritePastCache(file, memory);
            RandomAccess.Write(file, memory[written..], written);
            StableStorage.Sync(file);
            StableStorage.SyncFolder(folder);
        }

        return (sending, Slices / clock.Elapsed.TotalSeconds);
    }

    private static Task<Orthanc> StartOrthancAsync(string folder, int pacsPort)
    {
        var script = Path.Combine(Directory.CreateDirectory(folder).FullName, "route.lua");
        File.WriteAllText(script, "function OnStoredInstance(id) SendToModality(id, 'pacs') end");
        return Orthanc.StartAsync(folder, configure: settings =>
        {
            settings["LuaScripts"] = new JsonArray(script);
            settings["DicomModalities"] = new JsonObject { ["pacs"] = new JsonArray(StoreScp.AeTitle, "127.0.0.1", pacsPort) };
        });
    }

    /// <summary>Slices a second, from the start of <c>storescu</c> until the PACS has the last.</summary>
    public static async Task<double> ForwardAsync(int port, string aeTitle, string series, StoreScp pacs)
    {
        Array.ForEach(pacs.Files, File.Delete);
        // Files that were just written would otherwise be flushed within the first sync that is measured.
        (await ProcessResult.RunAsync("sync", "--file-system", series)).Succeeded();
        var (count, clock) = (Directory.GetFiles(series).Length, Stopwatch.StartNew());
        (await Dcmtk.StoreAsync(port, aeTitle, series)).Succeeded();
        await Loopback.UntilAsync(() => Task.FromResult(pacs.Files.Length >= count), "the PACS to have the series", isTimed: true);
        var rate = count / clock.Elapsed.TotalSeconds;
        Directory.Delete(series, recursive: true);
        return rate;
    }
}
