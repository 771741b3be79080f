using System.Diagnostics;
using System.Text.Json.Nodes;
using MarNode.Dicom;
using MarNode.EndToEnd.Tests.Serving;

namespace MarNode.EndToEnd.Tests.Priors;

public sealed class FindAndPullTests
{
    private static readonly DicomFile[] Hip =
        [.. Cylinders.Series("Hip", 3).Select(slice => new DicomFile(slice.Set(DicomTag.AccessionNumber, "A1").Set(DicomTag.PatientName, "Müller^Jörg")))];

    private static string StudyUid => Hip[0].Dataset.GetString(DicomTag.StudyInstanceUID)!;

    [SkippableFact]
    public async Task A_study_in_Orthanc_is_found_and_corrected_from_the_command_line()
    {
        using var folder = new TempFolder();
        await using var orthanc = await Orthanc.StartWithDicomWebAsync(folder["orthanc"]);
        await using var node = await new ServedNode(
            folder["node"], orthanc.Port, settings => settings["Destinations"]!["web"] = new JsonObject { ["Url"] = orthanc.DicomWebUrl }).StartAsync();
        await orthanc.AddModalityAsync("node", ServedNode.AeTitle, node.Port);
        foreach (var slice in Hip)
        {
            slice.Save(folder["slice.dcm"]);
            await orthanc.UploadAsync(folder["slice.dcm"]);
        }

        var direct = await ProcessResult.MarNodeAsync("find", $"PACS@127.0.0.1:{orthanc.Port}", "--patient-name", "Müller, J");
        var listed = await RunAsync(node, "find", "web", "--study", StudyUid);
        var pulled = await RunAsync(node, "pull", "pacs", "--accession", "A1", "--pipeline", "li");

        Assert.Matches($"A1 +Müller, Jörg +PHANTOM +{StudyUid}", direct.Succeeded().Output);
        Assert.Matches($"CT +3 +Hip +{Hip[0].Dataset.GetString(DicomTag.SeriesInstanceUID)}", listed.Succeeded().Output);
        Assert.Contains("The MAR series is at pacs.", pulled.Succeeded().Output);
        Assert.Equal(2 * Hip.Length, await orthanc.CountInstancesAsync());
        Assert.DoesNotContain("Jörg", node.Log);
    }

    [Fact]
    public async Task What_goes_wrong_ends_the_command_with_its_cause()
    {
        using var folder = new TempFolder();
        using var pacs = new ScriptedPacs();
        new ScriptedArchive(Hip).Serve(pacs);
        await using var node = new ServedNode(folder.Path, pacs.Port);

        var stopped = await RunAsync(node, "pull", "pacs", "--accession", "A1");
        await node.StartAsync();
        var unknownTitle = await RunAsync(node, "pull", "pacs", "--accession", "A1");
        var noMatch = await RunAsync(node, "find", "pacs", "--accession", "A2");
        var badDate = await RunAsync(node, "find", "pacs", "--date", "31.13.2024");

        Assert.Equal([1, 1, 1, 2], new[] { stopped, unknownTitle, noMatch, badDate }.Select(result => result.ExitCode));
        Assert.Contains("Check that 'marnode serve' is running", stopped.Error);
        Assert.Matches("move destination unknown.*knows the AE title MARNODE", unknownTitle.Output);
        Assert.Contains("No CT study matches.", noMatch.Error);
        Assert.Contains("Write a date as 2024-05-31.", badDate.Error);
    }

    [Fact]
    public async Task The_password_file_is_used_for_its_own_node_alone_and_never_over_the_network_in_the_clear()
    {
        using var folder = new TempFolder();
        using var pacs = new ScriptedPacs();
        new ScriptedArchive(Hip).Serve(pacs);
        await using var node = await new ServedNode(folder["node"], pacs.Port).StartAsync();
        await using var other = await new ServedNode(folder["other"], pacs.Port).StartAsync();
        var password = File.ReadAllText(node.PasswordFile).Trim();

        var beside = await FindAsync(folder["node"], node.DashboardUrl);
        var elsewhere = await FindAsync(folder["node"], other.DashboardUrl);
        var named = await FindAsync(folder.Path, node.DashboardUrl, "--user", "admin");
        var unencrypted = await FindAsync(folder.Path, "http://node.invalid:8080", "--user", "admin");
        File.Delete(node.PasswordFile);
        var unreadable = await RunAsync(node, "find", "pacs", "--accession", "A1");

        Assert.All([beside, named], result => Assert.Contains(StudyUid, result.Succeeded().Output));
        Assert.Matches("(?s)Sign in, or send.*--config", elsewhere.Error);
        Assert.Contains("would travel to node.invalid unencrypted", unencrypted.Error);
        Assert.Contains($"an account that can read {node.PasswordFile}", unreadable.Error);

        Task<ProcessResult> FindAsync(string directory, string url, params string[] login) => ProcessResult.RunAsync(
            new ProcessStartInfo(ProcessResult.MarNodePath, ["find", "pacs", "--accession", "A1", "--node", url, .. login])
            {
                WorkingDirectory = directory,
                Environment = { ["MARNODE_PASSWORD"] = password },
            });
    }

    [SkippableFact]
    public async Task As_the_service_a_command_takes_its_configuration_and_its_variables()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "On Windows the variables are in the registry.");
        using var root = new TempFolder();
        using var pacs = new ScriptedPacs();
        new ScriptedArchive(Hip).Serve(pacs);
        await using var node = await new ServedNode(root["etc/marnode"], pacs.Port).StartAsync();
        var variables = root["etc/marnode/environment"];
        File.WriteAllText(variables, $"MarNode__Dashboard__Url={node.DashboardUrl}");
        node.Settings["Dashboard"]!["Url"] = $"http://127.0.0.1:{Loopback.FreePort()}";
        node.Save();

        var asShell = await RunAsync(node, "find", "pacs", "--accession", "A1");
        var found = await ProcessResult.MarNodeAsync("find", "pacs", "--accession", "A1", "--as-service", root.Path);
        var pulled = await ProcessResult.MarNodeAsync(
            "pull", "pacs", "--accession", "A1", "--no-wait", "--as-service", root.Path);
        File.WriteAllText(variables, $"MarNode__PostgreSql=Host=127.0.0.1\nMarNode__DataDirectory={root["elsewhere"]}");
        var moved = await ProcessResult.MarNodeAsync("move-ledger", "--as-service", root.Path);

        Assert.Contains("cannot be reached", asShell.Error);
        Assert.Contains(StudyUid, found.Succeeded().Output);
        Assert.Contains("Pulling 1 CT series", pulled.Succeeded().Output);
        Assert.Contains($"There is no SQLite ledger in {root["elsewhere"]}", moved.Error);
    }

    private static Task<ProcessResult> RunAsync(ServedNode node, params string[] arguments) =>
        ProcessResult.MarNodeAsync([.. arguments, "--config", node.ConfigFile]);
}
