using System.Diagnostics;
using System.Reflection.PortableExecutable;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using MarNode.Dicom;
using MarNode.EndToEnd.Tests.Serving;
using static MarNode.EndToEnd.Tests.Service.WindowsPackage;

namespace MarNode.EndToEnd.Tests.Service;

/// <summary>The Windows package under Wine, against the same program on Linux.</summary>
public sealed class WindowsTests(WindowsPackage package) : IClassFixture<WindowsPackage>, IDisposable
{
    private const int Side = 160;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public async Task The_command_corrects_with_the_network_as_on_Linux()
    {
        var (program, scan) = (await package.ProgramAsync(), await ScanAsync());

        var result = await package.WineAsync(program, "correct", WindowsPath(scan), WindowsPath(_folder["windows"]));

        Assert.Contains("corrected with the network", result.Succeeded().Output, StringComparison.Ordinal);
        await AssertCorrectedAsOnLinuxAsync(scan, Directory.GetFiles(_folder["windows"], "*.dcm"));
    }

    [SkippableFact]
    public async Task The_package_carries_the_licences_of_what_it_holds_and_the_credit_for_the_training_data()
    {
        var root = Path.GetDirectoryName((await package.ProgramAsync())[2..].Replace('\\', '/'))!;

        var notices = await File.ReadAllTextAsync(Path.Combine(root, "THIRD-PARTY-NOTICES.txt"));

        Assert.Matches(@"Dapper [\d.]+\s+.*\s+Apache-2.0", notices);
        Assert.Contains("Microsoft.NETCore.App.Runtime.win-x64", notices);
        Assert.NotEmpty(Directory.GetFiles(Path.Combine(root, "licenses/Microsoft.ML.OnnxRuntime"), "ThirdParty*"));
        Assert.Matches(@"Cancer Imaging\s+Archive", await File.ReadAllTextAsync(Path.Combine(root, "models/CREDITS.md")));

        // A library needs a Visual C++ runtime at least as new as the tools that linked it.
        using var onnx = new PEReader(File.OpenRead(Path.Combine(root, "onnxruntime.dll")));
        Assert.Contains(
            $"(x64, {onnx.PEHeaders.PEHeader!.MajorLinkerVersion}.{onnx.PEHeaders.PEHeader.MinorLinkerVersion} or later)",
            File.ReadAllText(Path.Combine(root, "docs/installation.md")));

        // What the runtime loads is the measure of what the bill of materials must list.
        var components = JsonNode.Parse(File.ReadAllText(Path.Combine(root, "marnode.cdx.json")))!["components"]!.AsArray()
            .ToDictionary(component => (string)component!["bom-ref"]!);
        var loaded = JsonNode.Parse(File.ReadAllText(Path.Combine(root, "marnode.deps.json")))!["targets"]!.AsObject().Last().Value!.AsObject()
            .Where(library => (library.Value!["runtime"] ?? library.Value["native"]) is not null)
            .Select(library => $"pkg:nuget/{library.Key.Replace("runtimepack.", "").Replace('/', '@')}")
            .Where(purl => !purl.StartsWith("pkg:nuget/MarNode", StringComparison.OrdinalIgnoreCase));
        Assert.Equal(loaded.Order(), components.Values.Select(component => (string?)component!["purl"]).OfType<string>().Order());
        Assert.Equal("Apache-2.0", (string?)components.Single(entry => entry.Key.Contains("/Dapper@")).Value!["licenses"]![0]!["expression"]);
        Assert.All(Directory.GetFiles(Path.Combine(root, "models"), "*.onnx"), network => Assert.Equal(
            Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(network))), (string?)components[Path.GetFileName(network)]!["hashes"]![0]!["content"]));
    }

    [SkippableFact]
    public async Task The_service_forwards_and_corrects_between_storescu_and_storescp_and_stops()
    {
        var (program, scan) = (await package.ProgramAsync(), await ScanAsync());
        await using var pacs = await StoreScp.StartAsync(_folder["pacs"]);
        await using var node = new ServedNode(_folder["node"], pacs.Port);
        (await package.WineAsync("sc", "create", "MarNode", "binPath=", $"{program} serve --config {WindowsPath(node.ConfigFile)}")).Succeeded();

        (await package.WineAsync("sc", "start", "MarNode")).Succeeded();
        await Loopback.UntilAsync(AnswersAsync, "the service to listen");
        (await Dcmtk.StoreAsync(node.Port, ServedNode.AeTitle, scan)).Succeeded();
        await Loopback.UntilAsync(() => Task.FromResult(pacs.Files.Length == 4), "both series");
        await node.UntilIdleAsync();
        (await package.WineAsync("sc", "stop", "MarNode")).Succeeded();
        await Loopback.UntilAsync(async () => !await AnswersAsync(), "the service to stop");

        var byDerived = pacs.Files.ToLookup(path => DicomFile.OpenHeader(path).Dataset.IsDerived());
        Assert.Equal(Pixels(Directory.GetFiles(scan)), Pixels(byDerived[false]));
        await AssertCorrectedAsOnLinuxAsync(scan, byDerived[true]);

        async Task<bool> AnswersAsync() => (await Dcmtk.EchoAsync(node.Port, ServedNode.AeTitle)).ExitCode == 0;
    }

    /// <summary>Each image's UID and the digest of its last bytes, which are its pixels.</summary>
    private static IEnumerable<string> Pixels(IEnumerable<string> files) => files
        .Select(path => (DicomFile.OpenHeader(path).Meta.SopInstanceUid, Bytes: File.ReadAllBytes(path)[^(Side * Side * sizeof(short))..]))
        .Select(image => $"{image.SopInstanceUid} {Convert.ToHexString(SHA256.HashData(image.Bytes))}")
        .Order();

    private async Task AssertCorrectedAsOnLinuxAsync(string scan, IEnumerable<string> corrected)
    {
        var start = new ProcessStartInfo(ProcessResult.MarNodePath, ["correct", scan, _folder["linux"]]) { Environment = { [EnableAvx512] = "0" } };
        (await ProcessResult.RunAsync(start)).Succeeded();
        Assert.Equal(Pixels(Directory.GetFiles(_folder["linux"], "*.dcm")), Pixels(corrected));
    }

    private async Task<string> ScanAsync()
    {
        (await ProcessResult.MarNodeAsync("simulate", "jaw", _folder["jaw"], "--matrix", $"{Side}", "--slices", "2")).Succeeded();
        return _folder["jaw/scan"];
    }
}
