using System.Diagnostics;
using MarNode.Dicom;

namespace MarNode.EndToEnd.Tests.Demo;

public class DemoTests
{
    [Fact]
    public async Task Demo_ends_by_itself_with_originals_corrections_and_pictures()
    {
        using var folder = new TempFolder();
        Directory.CreateDirectory(folder["marnode-demo/pacs"]);
        File.WriteAllText(folder["marnode-demo/.marnode-demo"], "");
        File.WriteAllText(folder["marnode-demo/pacs/earlier.dcm"], "");
        var (port, dashboardPort) = (Loopback.FreePort(), Loopback.FreePort());
        var start = new ProcessStartInfo(
            ProcessResult.MarNodePath, $"demo --port {port} --dashboard-port {dashboardPort}")
        {
            WorkingDirectory = folder.Path,
            Environment = { ["MarNode__Listener__Port"] = "ignored" },
        };

        var result = (await ProcessResult.RunAsync(start)).Succeeded();

        var received = Directory.GetFiles(folder["marnode-demo/pacs"], "*", SearchOption.AllDirectories)
            .CountBy(path => DicomFile.OpenHeader(path).Dataset.GetString(DicomTag.SeriesDescription)!)
            .Select(series => $"{series.Key}: {series.Value}");
        Assert.Equal(
            ["Abdomen, no metal: 2", "Jaw, three fillings MAR: 3", "Jaw, three fillings: 3", "Pelvis, two hip prostheses MAR: 5", "Pelvis, two hip prostheses: 5"],
            received.Order(StringComparer.Ordinal));
        Assert.Equal(["hip.png", "jaw.png"], Directory.GetFiles(folder["marnode-demo/pictures"]).Select(Path.GetFileName).Order());
        Assert.Contains(Path.Combine("marnode-demo", "pictures"), result.Output);
        Assert.Contains($"MARNODE@127.0.0.1:{port},", result.Output);
        Assert.Matches($@"http://127\.0\.0\.1:{dashboardPort}/login\?key=[0-9a-f]{{32}}", result.Output);
    }

    [Fact]
    public async Task Demo_names_the_option_whose_port_is_taken()
    {
        using var folder = new TempFolder();
        using var other = new ScriptedPacs();

        var result = await ProcessResult.MarNodeAsync(
            "demo", "--out", folder.Path, "--dashboard-port", $"{other.Port}");

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("Give another --dashboard-port.", result.Error);
    }

    [Fact]
    public async Task Demo_leaves_a_folder_with_other_files_alone()
    {
        using var folder = new TempFolder();
        Directory.CreateDirectory(folder["data"]);

        var result = await ProcessResult.MarNodeAsync("demo", "--out", folder.Path);

        Assert.Equal(2, result.ExitCode);
        Assert.Equal([folder["data"]], Directory.GetFileSystemEntries(folder.Path));
    }
}
