using System.Collections;
using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Hosting;
using MarNode.Routing.Configuration;
using MarNode.Routing.Settings;

namespace MarNode.Tests.Dashboard;

/// <summary>A whole node in this process, with a scripted PACS behind it and an HTTP client in front.</summary>
internal sealed class TestNode : IAsyncDisposable
{
    public const string Password = "correct horse";

    private TestNode() => Settings = JsonNode.Parse($$"""
        {
          "Listener": { "Port": 0 },
          "Destinations": { "pacs": { "AeTitle": "PACS", "Host": "127.0.0.1", "Port": {{Pacs.Port}} } },
          "Routes": [{ "Name": "ct", "ForwardTo": ["pacs"], "Pipeline": "li" }],
          "Series": { "QuietSeconds": 0.2 },
          "Delivery": { "FirstRetrySeconds": 0.01, "MaxRetrySeconds": 0.05 },
          "Dashboard": { "Url": "http://127.0.0.1:0" },
          "Logs": { "Console": false }
        }
        """)!.AsObject();

    /// <summary>One user, "admin", with a hash that is quick to check.</summary>
    public static JsonObject Users => new() { ["admin"] = new JsonObject { ["PasswordHash"] = PasswordHashes.Create(Password, iterations: 1000) } };

    /// <summary>A user for each role, named like it.</summary>
    public static JsonObject UsersByRole => new(Enum.GetNames<UserRole>().Select(role => KeyValuePair.Create<string, JsonNode?>(
        role, new JsonObject { ["PasswordHash"] = PasswordHashes.Create(Password, iterations: 1000), ["Role"] = role })));

    public TempFolder Folder { get; } = new();

    public ScriptedPacs Pacs { get; } = new();

    /// <summary>The MarNode section. <see cref="Save"/> writes changes to the file.</summary>
    public JsonObject Settings { get; }

    public string CallingAeTitle { get; set; } = "SCANNER";

    public string CalledAeTitle { get; set; } = "MARNODE";

    public NodeHost Host { get; private set; } = null!;

    /// <summary>Keeps cookies, and follows no redirect.</summary>
    public HttpClient Http { get; } = new(new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = false });

    public string Log => string.Concat(Directory.GetFiles(Folder["data/logs"]).Select(file =>
    {
        using var reader = new StreamReader(new FileStream(file, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
        return reader.ReadToEnd();
    }));

    /// <summary>The dashboard is open, unless <paramref name="configure"/> sets its Users or its Login.</summary>
    public static async Task<TestNode> StartAsync(Action<JsonObject>? configure = null)
    {
        var node = new TestNode();
        configure?.Invoke(node.Settings);
        if (node.Settings["Dashboard"]![nameof(Users)] is null)
        {
            node.Settings["Dashboard"]!["Login"] ??= "None";
        }

        node.Save();
        await node.StartHostAsync();
        node.Http.BaseAddress = node.Host.DashboardUrl is { } url ? new Uri(url) : null;
        return node;
    }

    /// <summary>Starts no worker process, and so is quick.</summary>
    public static Task<TestNode> StartForwardingAsync(Action<JsonObject>? configure = null) => StartAsync(settings =>
    {
        settings["Routes"]![0]!["Pipeline"] = "none";
        configure?.Invoke(settings);
    });

    /// <summary>The dashboard comes back at the same address.</summary>
    public async Task RestartAsync()
    {
        Settings["Dashboard"]!["Url"] = Host.DashboardUrl;
        await Host.DisposeAsync();
        Save();
        await StartHostAsync();
    }

    public void Save() => File.WriteAllText(Folder["appsettings.json"], $$"""{ "MarNode": {{Settings.ToJsonString()}} }""");

    /// <summary>Makes the PACS hold these files, for searches and pulls.</summary>
    public ScriptedArchive Archive(DicomFile[] files) => new ScriptedArchive(files) { MovePort = () => Host.Node.Port }.Serve(Pacs);

    public async Task SendAsync(params IEnumerable<DicomFile> files)
    {
        var node = new DicomDestination(CalledAeTitle, "127.0.0.1", Host.Node.Port!.Value) { CallingAeTitle = CallingAeTitle };
        DicomContext[] contexts =
            [.. new[] { DicomUID.CTImageStorage, DicomUID.RawDataStorage }.Select(kind => new DicomContext(kind, DicomTransferSyntax.ExplicitVRLittleEndian))];
        await using var association = await new DicomSender().ConnectAsync(node, contexts, CancellationToken.None);
        foreach (var file in files)
        {
            await using var dataset = file.EncodeDataset();
            await association.StoreAsync(file.Meta, dataset, CancellationToken.None);
        }
    }

    public async Task<JsonNode> GetAsync(string path) => JsonNode.Parse(await Http.GetStringAsync(path))!;

    /// <summary>The first answer of <paramref name="path"/> that meets <paramref name="condition"/>.</summary>
    public async Task<JsonNode> UntilAsync(string path, Func<JsonNode, bool> condition)
    {
        JsonNode answer = null!;
        await Loopback.UntilAsync(async () => condition(answer = await GetAsync(path)), path);
        return answer;
    }

    /// <summary>The status, once no correction and no delivery is still to come.</summary>
    public async Task<JsonNode> IdleAsync()
    {
        await UntilAsync("/api/series?show=active", page => page["series"]!.AsArray().Count == 0);
        return await GetAsync("/api/status");
    }

    public async Task<(HttpStatusCode Status, string Message)> PostAsync(string path, string json = "")
    {
        using var response = await Http.PostAsync(path, new StringContent(json, Encoding.UTF8, "application/json"));
        return (response.StatusCode, JsonNode.Parse(await response.Content.ReadAsStringAsync())!.Text("message")!);
    }

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        await Host.DisposeAsync();
        Pacs.Dispose();
        Folder.Dispose();
    }

    private async Task StartHostAsync() => Host = await NodeHost.StartAsync(
        new LiveSettings(new SettingsFile(Folder["appsettings.json"], new Hashtable())), CancellationToken.None);
}
