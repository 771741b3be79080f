using System.Diagnostics;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;

namespace MarNode.EndToEnd.Tests.Service;

/// <summary>The scripts and the unit, installed into a scratch tree by systemd's own tools.</summary>
public sealed class LinuxServiceTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private string Config => _folder["root/etc/marnode/appsettings.json"];

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public async Task Install_upgrade_and_removal_keep_configuration_and_data()
    {
        await InstallAsync();
        var account = File.ReadLines(_folder["root/etc/passwd"]).Single(line => line.StartsWith("marnode:", StringComparison.Ordinal)).Split(':');
        Assert.Equal($"700 {account[2]}\n640 0\n", (await ProcessResult.RunAsync("stat", "-c", "%a %u", _folder["root/var/lib/marnode"], Config)).Output);
        Assert.Contains("\"DataDirectory\": \"/var/lib/marnode\"", File.ReadAllText(Config));
        Assert.False(File.Exists(_folder["root/opt/marnode/appsettings.json"]));
        var enabled = _folder["root/etc/systemd/system/multi-user.target.wants/marnode.service"];
        Assert.NotNull(new FileInfo(enabled).LinkTarget);

        File.AppendAllText(Config, "// edited");
        File.WriteAllText(_folder["root/var/lib/marnode/image"], "");
        File.WriteAllText(_folder["root/opt/marnode/old.dll"], "");
        var upgrade = (await RunAsync("package/service/install.sh")).Succeeded();
        Assert.Contains("Sign in as admin with the password in /var/lib/marnode/admin-password.txt", upgrade.Output);
        Assert.Equal(["marnode"], Directory.GetDirectories(_folder["root/opt"]).Select(Path.GetFileName));
        Assert.False(File.Exists(_folder["root/opt/marnode/old.dll"]));

        (await RunAsync("root/opt/marnode/service/uninstall.sh")).Succeeded();
        Assert.Empty(Directory.GetFileSystemEntries(_folder["root/opt"]));
        Assert.Null(new FileInfo(enabled).LinkTarget);
        Assert.EndsWith("// edited", File.ReadAllText(Config));
        Assert.True(File.Exists(_folder["root/var/lib/marnode/image"]));
    }

    [SkippableFact]
    public async Task Upgrade_changes_nothing_if_the_new_version_refuses_the_configuration()
    {
        await InstallAsync();
        File.Copy(Path.Combine(Repository.Root, "tests/MarNode.Tests/Config/Release-0.1.0/in-front-of-pacs.json"), Config, overwrite: true);
        File.WriteAllText(_folder["root/opt/marnode/old.dll"], "");

        var result = await RunAsync("package/service/install.sh");

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("Add \"AllowedCallingAeTitles\": [", result.Error);
        Assert.True(File.Exists(_folder["root/opt/marnode/old.dll"]));
    }

    [SkippableTheory]
    [InlineData("etc/marnode/environment", "# The key's password\nMarNode__Listener__Tls__Password = a $b; `c`\n", 0)]
    [InlineData("etc/systemd/system/marnode.service.d/override.conf", "[Service]\nEnvironment=A=1 \"MarNode__Listener__Tls__Password=a $b; `c`\"\n", 0)]
    [InlineData("etc/marnode/environment", "MarNode__Listener__Tls__Password=wrong\n", 2)]
    [InlineData("etc/marnode/environment", "", 2)]
    public async Task Upgrade_is_checked_with_the_variables_of_the_service_and_not_of_the_shell(string file, string content, int exitCode)
    {
        const string password = "a $b; `c`";
        await InstallAsync();
        using var authority = new TestCertificates(_folder.Path);
        var (certificate, key) = authority.Issue("node");
        string[] encrypt = ["pkcs8", "-topk8", "-in", key, "-out", _folder["secret.key"], "-passout", $"pass:{password}"];
        (await ProcessResult.RunAsync(Require.Program("openssl", "openssl"), encrypt)).Succeeded();
        var settings = JsonNode.Parse(File.ReadAllText(Config))!;
        settings["MarNode"]!["Listener"]!["Tls"] = new JsonObject { ["CertificateFile"] = certificate, ["KeyFile"] = _folder["secret.key"] };
        File.WriteAllText(Config, settings.ToJsonString());
        Directory.CreateDirectory(Path.GetDirectoryName(_folder[$"root/{file}"])!);
        File.WriteAllText(_folder[$"root/{file}"], content);
        var upgrade = new ProcessStartInfo(_folder["package/service/install.sh"], ["--root", _folder["root"]]);
        upgrade.Environment["MarNode__Listener__Tls__Password"] = exitCode == 0 ? "wrong" : password;

        Assert.Equal(exitCode, (await ProcessResult.RunAsync(upgrade)).ExitCode);
    }

    [SkippableFact]
    public async Task Images_settings_and_keys_of_a_trial_in_the_package_are_not_installed()
    {
        await InstallAsync();
        string[] trials = ["marnode-demo", "data", "config/data", "my images", "site.json", "config/node.key"];
        Array.ForEach(trials[..4], trial => Directory.CreateDirectory(_folder[$"package/{trial}"]));
        Array.ForEach(["my images/spool.id", .. trials[4..]], file => File.WriteAllText(_folder[$"package/{file}"], ""));

        (await RunAsync("package/service/install.sh")).Succeeded();

        Assert.DoesNotContain(trials, trial => Path.Exists(_folder[$"root/opt/marnode/{trial}"]));
    }

    [SkippableFact]
    public async Task Unit_passes_verification_and_is_hardened()
    {
        var analyze = Require.Program("systemd-analyze", "systemd");
        var unit = File.ReadAllText(Path.Combine(Repository.Root, "service/linux/marnode.service"));
        File.WriteAllText(_folder["marnode.service"], unit.Replace("/opt/marnode/marnode", ProcessResult.MarNodePath, StringComparison.Ordinal));

        var verified = (await ProcessResult.RunAsync(analyze, "verify", _folder["marnode.service"])).Succeeded();

        Assert.DoesNotContain("marnode.service", verified.Error);
        (await ProcessResult.RunAsync(analyze, "security", "--offline=true", "--threshold=25", _folder["marnode.service"])).Succeeded();
    }

    [SkippableFact]
    public async Task Node_tells_the_service_manager_when_it_is_ready()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Only systemd listens for this.");
        using var manager = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
        manager.Bind(new UnixDomainSocketEndPoint(_folder["notify"]));
        await using var settings = new ServedNode(_folder.Path, Loopback.FreePort());
        var start = new ProcessStartInfo(ProcessResult.MarNodePath, ["serve", "--config", settings.ConfigFile]) { RedirectStandardOutput = true };
        start.Environment["NOTIFY_SOCKET"] = _folder["notify"];
        using var node = Process.Start(start)!;
        try
        {
            var message = new byte[100];
            var length = await manager.ReceiveAsync(message).WaitAsync(TimeSpan.FromMinutes(1));

            Assert.Equal("READY=1", Encoding.ASCII.GetString(message, 0, length));
            (await Dcmtk.EchoAsync(settings.Port, ServedNode.AeTitle)).Succeeded();
        }
        finally
        {
            node.Kill(entireProcessTree: true);
            await node.WaitForExitAsync();
        }
    }

    /// <summary>Lays out a package whose program hands over to the one under test, and installs it.</summary>
    private async Task InstallAsync()
    {
        Require.Program("systemd-sysusers", "systemd");
        Skip.IfNot(Environment.IsPrivilegedProcess, "Only root can give files to the service's account.");
        Directory.CreateDirectory(_folder["root"]);
        Directory.CreateDirectory(_folder["package"]);
        (await ProcessResult.RunAsync("cp", "-R", Path.Combine(Repository.Root, "service/linux"), _folder["package/service"])).Succeeded();
        File.Copy(Path.Combine(Repository.Root, "appsettings.json"), _folder["package/appsettings.json"]);
        File.CreateSymbolicLink(_folder["package/marnode"], ProcessResult.MarNodePath);
        (await RunAsync("package/service/install.sh")).Succeeded();
    }

    private Task<ProcessResult> RunAsync(string script) => ProcessResult.RunAsync(_folder[script], "--root", _folder["root"]);
}
