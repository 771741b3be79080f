using System.Net;
using System.Net.Sockets;

namespace MarNode.EndToEnd.Tests.Serving;

/// <summary>What <c>serve</c> and <c>check-config</c> say when they cannot go on.</summary>
public sealed class StartTests
{
    [Fact]
    public async Task A_valid_configuration_is_described_and_nothing_is_created()
    {
        using var folder = new TempFolder();
        await using var node = new ServedNode(folder.Path, pacsPort: 4242);

        var result = (await ProcessResult.MarNodeAsync("check-config", "--config", node.ConfigFile)).Succeeded();

        Assert.Contains("Route ct: takes everything; originals to pacs;", result.Output);
        Assert.Equal([node.ConfigFile], Directory.GetFileSystemEntries(folder.Path));
    }

    [Theory]
    [InlineData("serve")]
    [InlineData("check-config")]
    public async Task A_bad_setting_or_a_missing_file_exits_2_with_one_line(string command)
    {
        using var folder = new TempFolder();
        await using var node = new ServedNode(folder.Path, pacsPort: 4242, settings => settings["Wrokers"] = 2);

        AssertOneLine(await ProcessResult.MarNodeAsync(command, "--config", node.ConfigFile), 2, "MarNode:Wrokers is not a setting. Did you mean \"Workers\"?");
        AssertOneLine(await ProcessResult.MarNodeAsync(command, "--config", folder["absent.json"]), 2, "absent.json does not exist");
    }

    [Fact]
    public async Task A_busy_port_exits_1_with_one_line()
    {
        using var folder = new TempFolder();
        await using var node = new ServedNode(folder.Path, pacsPort: 4242);
        using var squatter = new TcpListener(IPAddress.Loopback, node.Port);
        squatter.Start();

        AssertOneLine(await ProcessResult.MarNodeAsync("serve", "--config", node.ConfigFile), 1, $"Cannot listen on 127.0.0.1:{node.Port}");
    }

    [Fact]
    public async Task A_data_directory_that_is_a_file_exits_1_with_one_line()
    {
        using var folder = new TempFolder();
        await using var node = new ServedNode(folder.Path, pacsPort: 4242, settings => settings["DataDirectory"] = "appsettings.json");

        AssertOneLine(await ProcessResult.MarNodeAsync("serve", "--config", node.ConfigFile), 1, "Check DataDirectory");
    }

    private static void AssertOneLine(ProcessResult result, int exitCode, string expected)
    {
        Assert.Contains(expected, Assert.Single(result.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries)));
        Assert.Equal(exitCode, result.ExitCode);
        Assert.DoesNotContain("   at ", result.Output);
    }
}
