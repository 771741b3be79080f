using System.Diagnostics;
using System.Text.Json.Nodes;
using MarNode.Benchmarks.Series;
using MarNode.EndToEnd.Tests.Soak;

namespace MarNode.Benchmarks.Node;

/// <summary>From <c>storescu</c> through a router to <c>storescp</c>: Orthanc, an idle node, and one whose workers are all busy.</summary>
internal sealed class ForwardingBenchmark : IBenchmark
{
    private const int Slices = 600;
    private const int HipSlices = 150;

    public string Name => "forwarding";

    public async Task RunAsync(BenchmarkOptions options)
    {
        using var folder = new TempFolder();
        var scan = new BenchmarkScan();
        await using var pacs = await StoreScp.StartAsync(folder["pacs"]);
        Task<double> RateAsync(int port, string aeTitle, string name) => ForwardAsync(port, aeTitle, scan.Save(folder[name], Slices, 0), pacs);

        double orthancFirst, orthancRate;
        await using (var orthanc = await StartOrthancAsync(folder["orthanc"], pacs.Port))
        {
            orthancFirst = await RateAsync(orthanc.Port, Orthanc.AeTitle, "orthanc-first");
            orthancRate = await RateAsync(orthanc.Port, Orthanc.AeTitle, "through-orthanc");
            Console.WriteLine($"Orthanc with Lua auto-routing: {orthancFirst:0} slices/s for its first series, then {orthancRate:0}");
        }

        await using var node = await new ServedNode(folder["node"], pacs.Port).StartAsync();
        var ledger = new LedgerProbe(folder["node/data"]);
        var firstRate = await RateAsync(node.Port, ServedNode.AeTitle, "first");
        Console.WriteLine($"node, first series after its start: {firstRate:0} slices/s, {firstRate / orthancFirst:0.0} times Orthanc's first");
        await ledger.UntilEmptyAsync();
        var idleRate = await RateAsync(node.Port, ServedNode.AeTitle, "idle");
        Console.WriteLine($"idle node: {idleRate:0} slices/s, {idleRate / Math.Max(orthancFirst, orthancRate):0.0} times Orthanc at its best (target 3)");
        await ledger.UntilEmptyAsync();

        await ForwardAsync(node.Port, ServedNode.AeTitle, scan.Save(folder["hip"], 2 * HipSlices, HipSlices), pacs);
        var clock = Stopwatch.StartNew();
        await ledger.UntilEmptyAsync();
        Console.WriteLine($"{2 * HipSlices} slices, {HipSlices} with metal: at the PACS {clock.Elapsed.TotalSeconds:0.0} s after the originals, 1 s of quiet time included (target 45)");

        var (load, busy) = (scan.Save(folder["load"], Slices, Slices), scan.Save(folder["busy"], Slices, 0));
        await ForwardAsync(node.Port, ServedNode.AeTitle, load, pacs);
        bool IsCorrecting() => ledger.Count("SELECT count(*) FROM jobs WHERE state = 'Running' AND progress > 0.1") > 0;
        await Loopback.UntilAsync(() => Task.FromResult(IsCorrecting()), "the workers to be busy");
        var busyRate = await ForwardAsync(node.Port, ServedNode.AeTitle, busy, pacs);
        Console.WriteLine(IsCorrecting() ? $"node with both workers correcting: {busyRate:0} slices/s, {busyRate / idleRate:0.00} of idle (target 0.5)" : "the workers finished too early");
        Console.WriteLine($"peak memory of the node and its worker process together: {ProcessUse.Of(node.ProcessId).PeakMegabytes:0} MB (target 500)");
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
    private static async Task<double> ForwardAsync(int port, string aeTitle, string series, StoreScp pacs)
    {
        Array.ForEach(pacs.Files, File.Delete);
        // Files that were just written would otherwise be flushed within the first sync that is measured.
        (await ProcessResult.RunAsync("sync", "--file-system", series)).Succeeded();
        var (count, clock) = (Directory.GetFiles(series).Length, Stopwatch.StartNew());
        (await Dcmtk.StoreAsync(port, aeTitle, series)).Succeeded();
        await Loopback.UntilAsync(() => Task.FromResult(pacs.Files.Length >= count), "the PACS to have the series");
        var rate = count / clock.Elapsed.TotalSeconds;
        Directory.Delete(series, recursive: true);
        return rate;
    }
}
