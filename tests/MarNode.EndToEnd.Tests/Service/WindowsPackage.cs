using System.Diagnostics;
using System.IO.Compression;

namespace MarNode.EndToEnd.Tests.Service;

/// <summary>The Windows package, built as the manual says but not compiled ahead of time, and unpacked into a Wine installation of its own.</summary>
public sealed class WindowsPackage : IAsyncLifetime, IDisposable
{
    private const string SystemVariables = @"HKLM\System\CurrentControlSet\Control\Session Manager\Environment";

    /// <summary>.NET crashes under Wine unless this is 0.</summary>
    private const string WriteXorExecute = "DOTNET_EnableWriteXorExecute";

    /// <summary>Wine 8 hides AVX-512, and narrower vectors round differently. So this is 0 on both sides of a comparison.</summary>
    public const string EnableAvx512 = "DOTNET_EnableAVX512";

    private readonly TempFolder _folder = new();
    private Task<string>? _program;

    public static string WindowsPath(string path) => $"Z:{path.Replace('/', '\\')}";

    /// <summary>The Windows path of marnode.exe. The first call builds the package and boots Wine.</summary>
    public Task<string> ProgramAsync() => _program ??= InstallAsync();

    public Task<ProcessResult> WineAsync(params string[] arguments) => RunAsync("wine", arguments);

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        if (Directory.Exists(_folder["wine"]))
        {
            await EndWineAsync();
        }
    }

    public void Dispose() => _folder.Dispose();

    private async Task<string> InstallAsync()
    {
        Require.Program("wine", "wine");
        var project = Path.Combine(Repository.Root, "service", "packages.proj");
        string[] options = ["-nodeReuse:false", "-t:Archives", "-p:Only=win-x64", "-p:ReadyToRun=false", $"-p:Packages={_folder["zip"]}"];
        (await ProcessResult.RunAsync("dotnet", ["msbuild", project, .. options])).Succeeded();
        await ZipFile.ExtractToDirectoryAsync(Directory.GetFiles(_folder["zip"]).Single(), _folder["unpacked"]);

        (await WineAsync("wineboot", "-i")).Succeeded();
        (await WineAsync("winecfg", "-v", "win10")).Succeeded();
        (await WineAsync("reg", "add", SystemVariables, "/v", WriteXorExecute, "/d", "0", "/f")).Succeeded();
        (await WineAsync("reg", "add", SystemVariables, "/v", EnableAvx512, "/d", "0", "/f")).Succeeded();
        (await WineAsync("reg", "add", @"HKLM\System\CurrentControlSet\Control", "/v", "ServicesPipeTimeout", "/d", "120000", "/f")).Succeeded();

        // Services see the variables only after a new boot.
        await EndWineAsync();
        (await RunAsync("wineserver", "-p")).Succeeded();
        (await WineAsync("wineboot")).Succeeded();
        return WindowsPath(Path.Combine(Directory.GetDirectories(_folder["unpacked"]).Single(), "marnode.exe"));
    }

    private async Task EndWineAsync()
    {
        await RunAsync("wineserver", "-k");
        await RunAsync("wineserver", "-w");
    }

    /// <summary>The output goes through a file, since Wine's background processes would hold a pipe open.</summary>
    private async Task<ProcessResult> RunAsync(string program, params string[] arguments)
    {
        var log = _folder[$"{Guid.NewGuid():N}.log"];
        var start = new ProcessStartInfo("/bin/sh", ["-c", """exec "$@" >"$0" 2>&1 </dev/null""", log, Require.Program(program, "wine"), .. arguments]);
        start.Environment["WINEPREFIX"] = _folder["wine"];
        start.Environment["WINEDEBUG"] = "-all";
        start.Environment["WINEDLLOVERRIDES"] = arguments is ["wineboot", "-i"] ? "mscoree=;mshtml=" : "";
        start.Environment[WriteXorExecute] = start.Environment[EnableAvx512] = "0";
        return await ProcessResult.RunAsync(start) with { Output = await File.ReadAllTextAsync(log) };
    }
}
