using MarNode.Dicom;

namespace MarNode.EndToEnd.Tests.Images;

public sealed class NetworkWeightsTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public async Task A_correction_with_the_network_opens_no_connection()
    {
        var (strace, scan) = (Require.Program("strace", "strace"), await ScanAsync());

        var result = await ProcessResult.RunAsync(strace, "-f", "-o", _folder["calls"], "-e", "trace=network,openat", ProcessResult.MarNodePath, "correct", scan, _folder["out"]);

        var calls = File.ReadAllText(_folder["calls"]);
        Assert.Contains("corrected with the network", result.Succeeded().Output, StringComparison.Ordinal);
        Assert.Contains("libonnxruntime.so", calls, StringComparison.Ordinal);
        Assert.DoesNotMatch(@"AF_INET|AF_PACKET|\bconnect\(|\bsendto\(", calls);
    }

    [Fact]
    public async Task The_derived_series_names_its_weights_and_is_another_series_without_them()
    {
        var scan = await ScanAsync();

        (await ProcessResult.MarNodeAsync("correct", scan, _folder["on"])).Succeeded();
        (await ProcessResult.MarNodeAsync("correct", scan, _folder["off"], "--option", "Network=off")).Succeeded();

        var (on, off) = (Header("on"), Header("off"));
        Assert.Matches("auto Network=on weights=[0-9a-f]{16}", on.GetString(DicomTag.DerivationDescription));
        Assert.DoesNotContain("weights", off.GetString(DicomTag.DerivationDescription), StringComparison.Ordinal);
        Assert.NotEqual(on.GetString(DicomTag.SeriesInstanceUID), off.GetString(DicomTag.SeriesInstanceUID));
        Assert.NotEqual(on.GetString(DicomTag.SOPInstanceUID), off.GetString(DicomTag.SOPInstanceUID));

        DicomDataset Header(string name) => DicomFile.OpenHeader(Directory.GetFiles(_folder[name]).Order().First()).Dataset;
    }

    [Fact]
    public async Task Without_its_weights_the_command_says_so_and_writes_nothing_unless_the_network_is_off()
    {
        var (program, scan) = (ProgramWithoutWeights(), await ScanAsync());

        var refused = await ProcessResult.RunAsync(program, "correct", scan, _folder["on"]);
        (await ProcessResult.RunAsync(program, "correct", scan, _folder["off"], "--option", "Network=off")).Succeeded();

        Assert.Equal(1, refused.ExitCode);
        Assert.Matches("auto-1.onnx' are missing", refused.Error);
        Assert.Empty(Directory.Exists(_folder["on"]) ? Directory.GetFiles(_folder["on"]) : []);
        Assert.Equal(2, Directory.GetFiles(_folder["off"]).Length);
    }

    [SkippableFact]
    public async Task Without_its_weights_the_node_still_forwards_and_shows_the_cause()
    {
        var scan = await ScanAsync();
        await using var pacs = await StoreScp.StartAsync(_folder["pacs"]);
        await using var node = await new ServedNode(_folder["node"], pacs.Port) { Program = ProgramWithoutWeights() }.StartAsync();

        (await Dcmtk.StoreAsync(node.Port, ServedNode.AeTitle, scan)).Succeeded();

        await Loopback.UntilAsync(() => Task.FromResult(node.Log.Contains("are missing", StringComparison.Ordinal)), "the cause in the log");
        await Loopback.UntilAsync(() => Task.FromResult(pacs.Files.Length == 2), "the originals");
        Assert.Equal(0, await node.StopAsync("TERM"));
    }

    private async Task<string> ScanAsync()
    {
        (await ProcessResult.MarNodeAsync("simulate", "jaw", _folder["jaw"], "--matrix", "160", "--slices", "2")).Succeeded();
        return _folder["jaw/scan"];
    }

    /// <summary>A copy of the program without the folder of weights.</summary>
    private string ProgramWithoutWeights()
    {
        var (source, copy) = (Path.GetDirectoryName(ProcessResult.MarNodePath)!, Directory.CreateDirectory(_folder["program"]).FullName);
        var libraries = Directory.GetDirectories(source, "runtimes").SelectMany(folder => Directory.GetFiles(folder, "*", SearchOption.AllDirectories));
        foreach (var file in Directory.GetFiles(source).Concat(libraries))
        {
            var target = Path.Combine(copy, Path.GetRelativePath(source, file));
            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            File.Copy(file, target);
        }

        return Path.Combine(copy, Path.GetFileName(ProcessResult.MarNodePath));
    }
}
