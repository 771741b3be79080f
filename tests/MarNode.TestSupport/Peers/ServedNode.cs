using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Net.Http.Headers;
using System.Net.NetworkInformation;
using System.Text;
using System.Text.Json.Nodes;

namespace MarNode.TestSupport;

/// <summary><c>marnode serve</c> as a process, with one route to a PACS on loopback. It can be killed and started again on the same data.</summary>
public sealed class ServedNode : IAsyncDisposable
{
    public const string AeTitle = "MARNODE";

    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false });

    private readonly ConcurrentQueue<string?> _lines = new();
    private readonly int _httpPort = Loopback.FreePort();
    private Process? _process;

    /// <summary>Writes the configuration into <paramref name="folder"/>. <paramref name="configure"/> may change its MarNode section first.</summary>
    public ServedNode(string folder, int pacsPort, Action<JsonObject>? configure = null)
    {
        ConfigFile = Path.Combine(Directory.CreateDirectory(folder).FullName, "appsettings.json");
        Settings = new JsonObject
        {
            ["Listener"] = new JsonObject { [nameof(Port)] = Port },
            ["Destinations"] = new JsonObject { ["pacs"] = new JsonObject { [nameof(AeTitle)] = "PACS", ["Host"] = "127.0.0.1", [nameof(Port)] = pacsPort } },
            ["Routes"] = new JsonArray(new JsonObject { ["Name"] = "ct", ["ForwardTo"] = new JsonArray("pacs"), ["SendCorrectedTo"] = new JsonArray("pacs") }),
            ["Series"] = new JsonObject { ["QuietSeconds"] = 1 },
            ["Delivery"] = new JsonObject { ["FirstRetrySeconds"] = 0.1, ["MaxRetrySeconds"] = 1 },
            ["Dashboard"] = new JsonObject { ["Url"] = DashboardUrl },
        };
        configure?.Invoke(Settings);
        Save();
    }

    public int Port { get; } = Loopback.FreePort();

    public string ConfigFile { get; }

    public string Program { get; init; } = ProcessResult.MarNodePath;

    public Dictionary<string, string> Environment { get; } = [];

    /// <summary>The MarNode section. <see cref="Save"/> writes changes to the file.</summary>
    public JsonObject Settings { get; }

    public string DashboardUrl => $"http://127.0.0.1:{_httpPort}";

    /// <summary>Where the node keeps the password of its user "admin".</summary>
    public string PasswordFile =>
        Path.Combine(Path.GetDirectoryName(ConfigFile)!, (string?)Settings["DataDirectory"] ?? "data", "admin-password.txt");

    public int ProcessId => _process!.Id;

    /// <summary>What all its runs have printed.</summary>
    public string Log => string.Join('\n', _lines);

    public void Save() => File.WriteAllText(ConfigFile, $$"""{ "MarNode": {{Settings.ToJsonString()}} }""");

    /// <summary>Returns once the node listens, or at once if its roles leave out Receive.</summary>
    public async Task<ServedNode> StartAsync()
    {
        var listens = Settings["Node"]?["Roles"]?.ToJsonString().Contains("Receive", StringComparison.OrdinalIgnoreCase) ?? true;
        var start = new ProcessStartInfo(Program, ["serve", "--config", ConfigFile]) { RedirectStandardOutput = true, RedirectStandardError = true };
        foreach (var (name, value) in Environment)
        {
            start.Environment[name] = value;
        }

        _process = Process.Start(start)!;
        _process.OutputDataReceived += (_, line) => _lines.Enqueue(line.Data);
        _process.ErrorDataReceived += (_, line) => _lines.Enqueue(line.Data);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
        await Loopback.UntilAsync(
            () => _process.HasExited
                ? throw new InvalidOperationException($"The node ended:\n{Log}")
                : Task.FromResult(!listens || IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Any(listener => listener.Port == Port)),
            "the node to listen");
        return this;
    }

    /// <summary>What the dashboard answers to the user that the node has made, with any status.</summary>
    public async Task<(int Status, string Body)> RequestAsync(string path, string? postedJson = null)
    {
        using var request = new HttpRequestMessage(postedJson is null ? HttpMethod.Get : HttpMethod.Post, DashboardUrl + path);
        request.Content = postedJson is null ? null : new StringContent(postedJson, null, "application/json");
        if (File.Exists(PasswordFile))
        {
            var login = Encoding.UTF8.GetBytes($"admin:{File.ReadAllText(PasswordFile).Trim()}");
            request.Headers.Authorization = new AuthenticationHeaderValue("Basic", Convert.ToBase64String(login));
        }

        using var response = await Http.SendAsync(request);
        return ((int)response.StatusCode, await response.Content.ReadAsStringAsync());
    }

    public async Task<JsonNode> GetAsync(string path) => JsonNode.Parse((await RequestAsync(path)).Body)!;

    /// <summary>Waits until the answer of <paramref name="path"/> holds <paramref name="text"/>, and returns it.</summary>
    public async Task<string> UntilShowsAsync(string path, string text)
    {
        var body = "";
        await Loopback.UntilAsync(async () => (body = (await RequestAsync(path)).Body).Contains(text, StringComparison.Ordinal), $"{path} to show {text}");
        return body;
    }

    /// <summary>Waits until no correction and no delivery is still to come.</summary>
    public Task UntilIdleAsync() => UntilShowsAsync("/api/series?show=active", "\"series\":[]");

    /// <summary>Sends a signal, such as STOP, CONT or TERM, to the node alone.</summary>
    public async Task SignalAsync(string signal) =>
        (await ProcessResult.RunAsync("/bin/sh", "-c", $"kill -{signal} {ProcessId.ToString(CultureInfo.InvariantCulture)}")).Succeeded();

    /// <summary>Ends the node with a signal and returns its exit code. Its worker process must then end by itself.</summary>
    public async Task<int> StopAsync(string signal = "KILL")
    {
        await SignalAsync(signal);
        await _process!.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(2));
        var exitCode = _process.ExitCode;
        await DisposeAsync();
        return exitCode;
    }

    public async ValueTask DisposeAsync()
    {
        if (_process is { } process)
        {
            _process = null;
            process.Kill(entireProcessTree: true);
            await process.WaitForExitAsync();
            process.Dispose();
        }
    }
}
