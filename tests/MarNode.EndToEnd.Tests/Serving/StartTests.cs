using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;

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

    [Theory]
    [InlineData("Listener", 1, "Cannot listen on")]
    [InlineData("Dashboard", 1, "The dashboard cannot listen")]
    [InlineData("Logs", 1, "The log directory")]
    [InlineData("Wrokers", 2, "Wrokers is not a setting")]
    [InlineData("syntax", 2, "not valid JSON")]
    public async Task The_cause_of_a_failed_start_is_in_the_log_file(string fault, int exitCode, string cause)
    {
        using var folder = new TempFolder();
        using var squatter = new TcpListener(IPAddress.Loopback, 0);
        squatter.Start();
        var busyPort = ((IPEndPoint)squatter.LocalEndpoint).Port;
        var data = Directory.CreateDirectory(folder[fault == "syntax" ? "data" : "elsewhere"]);
        await using var node = new ServedNode(folder.Path, pacsPort: 4242, settings =>
        {
            settings["DataDirectory"] = data.Name;
            settings[fault] = fault switch
            {
                "Listener" => new JsonObject { ["Port"] = busyPort },
                "Dashboard" => new JsonObject { ["Url"] = $"http://127.0.0.1:{busyPort}" },
                _ => new JsonObject { ["Directory"] = "appsettings.json" },
            };
        });
        File.AppendAllText(node.ConfigFile, fault == "syntax" ? "}" : "");

        AssertOneLine(await ProcessResult.MarNodeAsync("serve", "--config", node.ConfigFile), exitCode, cause);

        var entry = JsonNode.Parse(File.ReadLines(Assert.Single(Directory.GetFiles(Path.Combine(data.FullName, "logs")))).Last())!;
        Assert.Equal("Fatal", (string?)entry["Level"]);
        Assert.Contains(cause, (string?)entry["RenderedMessage"]);
    }

    private static void AssertOneLine(ProcessResult result, int exitCode, string expected)
    {
        Assert.Contains(expected, Assert.Single(result.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries)));
        Assert.Equal(exitCode, result.ExitCode);
        Assert.DoesNotContain("   at ", result.Output);
    }
}
