using System.Text.Json.Nodes;

namespace MarNode.EndToEnd.Tests.Service;

/// <summary>What MSBuild would put into the packages, asked of a copy of the build files in which the program has been tried.</summary>
public sealed class PackageTests : IDisposable
{
    private static readonly string[] BuildFiles =
    [
        "global.json", "Directory.Build.props", "Directory.Build.targets", "Directory.Packages.props", "appsettings.json",
        "src/MarNode/MarNode.csproj", "src/MarNode/Notices.targets", "service/packages.proj",
    ];

    private static readonly string[] Leftovers =
    [
        "src/MarNode/marnode-demo/appsettings.json", "src/MarNode/site.json", "config/site.json", "config/node.key",
        "config/data/ledger.db", "docs/marnode-demo/pictures/hip.png", "notes.md",
    ];

    private readonly TempFolder _tree = new();

    public PackageTests()
    {
        foreach (var file in BuildFiles.Concat(Leftovers))
        {
            Directory.CreateDirectory(Path.GetDirectoryName(_tree[file])!);
            File.WriteAllText(_tree[file], BuildFiles.Contains(file) ? File.ReadAllText(Path.Combine(Repository.Root, file)) : "");
        }
    }

    public void Dispose() => _tree.Dispose();

    [Fact]
    public async Task Program_runs_outside_its_sources_and_ships_no_file_that_was_left_among_them()
    {
        var project = await EvaluateAsync("src/MarNode/MarNode.csproj", "-getItem:Content", "-getProperty:RunWorkingDirectory");

        Assert.Contains("appsettings.json", Paths(project, "Content"));
        Assert.Empty(Paths(project, "Content").Intersect(Leftovers));
        Assert.Equal("", (string?)project["Properties"]!["RunWorkingDirectory"]);
    }

    [Fact]
    public async Task Manual_has_every_example_and_nothing_that_was_left_beside_them()
    {
        var examples = Directory.GetFiles(Path.Combine(Repository.Root, "config"), "*.json").Select(path => $"config/{Path.GetFileName(path)}");

        var manual = Paths(await EvaluateAsync("service/packages.proj", "-getItem:Manual"), "Manual");

        Assert.Empty(examples.Append("CHANGELOG.md").Except(manual));
        Assert.Empty(manual.Intersect(Leftovers));
    }

    private async Task<JsonNode> EvaluateAsync(string project, params string[] questions) =>
        JsonNode.Parse((await ProcessResult.RunAsync("dotnet", ["msbuild", _tree[project], .. questions])).Succeeded().Output)!;

    private string[] Paths(JsonNode project, string item) =>
        [.. project["Items"]![item]!.AsArray().Select(file => Path.GetRelativePath(_tree.Path, (string)file!["FullPath"]!).Replace('\\', '/'))];
}
