using System.Diagnostics;
using MarNode.Hosting;

namespace MarNode.Tests.Hosting;

public sealed class ServiceEnvironmentTests
{
    /// <summary>This program of systemd's reads files with the parser of EnvironmentFile=, and prints them for a shell.</summary>
    private const string Generator = "/usr/lib/systemd/user-environment-generators/30-systemd-environment-d-generator";

    [SkippableFact]
    public async Task Environment_file_is_read_as_systemd_reads_it()
    {
        Require.That(File.Exists(Generator), "systemd is not installed (Debian package systemd).");
        const string text = """
            # T_COMMENT=1
              ; T_COMMENT=2
            T_PLAIN=Host=db; Password=it's "x" # y
              T_SPACED  =  one two
            T_ESCAPED=a\\b\"c\
            d
            T_SINGLE='a\b "c"
            T_INSIDE=d'
            T_DOUBLE="a\"b\\c\d 'e'"
            T_JOINED="a" 'b' c
            export T_EXPORTED=1
            T_NOT-A-NAME=1
            T_TWICE=first
            T_TWICE=second
            """ + "\nT_WINDOWS=saved in Notepad \r\n";
        using var folder = new TempFolder();
        File.WriteAllText(Path.Combine(Directory.CreateDirectory(folder["environment.d"]).FullName, "test.conf"), text);
        File.WriteAllText(Path.Combine(Directory.CreateDirectory(folder["etc/marnode"]).FullName, "environment"), text);
        var start = new ProcessStartInfo("/bin/sh", ["-c", $"{Generator} | grep ^T_ | sed 's/\\\\n/~/' >variables; set -a; . ./variables; env -0"])
        {
            WorkingDirectory = folder.Path,
            Environment = { ["XDG_CONFIG_HOME"] = folder.Path },
        };
        var expected = (await ProcessResult.RunAsync(start)).Succeeded().Output.Split('\0').Where(line => line.StartsWith("T_", StringComparison.Ordinal));

        var variables = ServiceEnvironment.Read(folder.Path);

        Assert.Equal(8, variables.Count);
        Assert.Equal(expected.Order(), variables.Select(variable => $"{variable.Key}={variable.Value.Replace('\n', '~')}").Order());
    }

    [SkippableFact]
    public void Drop_ins_add_variables_and_files_and_the_files_win()
    {
        Skip.If(OperatingSystem.IsWindows(), "The service's variables are in the registry there.");
        using var root = new TempFolder();
        var dropIns = Directory.CreateDirectory(root["etc/systemd/system/marnode.service.d"]).FullName;
        File.WriteAllText(Path.Combine(dropIns, "1.conf"), "[Service]\nEnvironment=GONE=1\n");
        File.WriteAllText(
            Path.Combine(dropIns, "2.conf"),
            "[Service]\nEnvironment=\nEnvironment=\"A=100%% sure\" \\\n B=unit\n#Environment=C=1\nEnvironmentFile=-/etc/secrets\n");
        File.WriteAllText(root["etc/secrets"], "B=file\n");

        Assert.Equal(new Dictionary<string, string> { ["A"] = "100% sure", ["B"] = "file" }, ServiceEnvironment.Read(root.Path));
    }
}
