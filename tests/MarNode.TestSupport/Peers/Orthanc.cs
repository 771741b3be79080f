using System.Text;
using System.Text.Json.Nodes;

namespace MarNode.TestSupport;

/// <summary>A real Orthanc as a PACS. Starting it again on the same folder and port brings back what it held.</summary>
public sealed class Orthanc : IAsyncDisposable
{
    public const string AeTitle = "PACS";
    public const string User = "marnode";

    private readonly PeerProcess _process;

    private Orthanc(PeerProcess process, int port, int httpPort)
    {
        (_process, Port) = (process, port);
        Rest = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri($"http://127.0.0.1:{httpPort}/") };
    }

    /// <summary>The DICOM port.</summary>
    public int Port { get; }

    public HttpClient Rest { get; }

    /// <summary>The root of its DICOMweb service, after <see cref="StartWithDicomWebAsync"/>.</summary>
    public string DicomWebUrl => $"{Rest.BaseAddress}dicom-web";

    public string Log => _process.Log;

    /// <summary><paramref name="configure"/> may change Orthanc's configuration before it starts.</summary>
    public static async Task<Orthanc> StartAsync(string folder, int port = 0, Action<JsonObject>? configure = null)
    {
        var program = Require.Program("Orthanc", "orthanc");
        port = port == 0 ? Loopback.FreePort() : port;
        var settings = new JsonObject
        {
            ["StorageDirectory"] = folder,
            ["IndexDirectory"] = folder,
            ["DicomAet"] = AeTitle,
            ["DicomPort"] = port,
            ["HttpPort"] = Loopback.FreePort(),
            ["RemoteAccessAllowed"] = false,
            ["AuthenticationEnabled"] = false,
            ["UnknownSopClassAccepted"] = true,
        };
        configure?.Invoke(settings);
        var httpPort = (int)settings["HttpPort"]!;
        var file = Path.Combine(Directory.CreateDirectory(folder).FullName, "orthanc.json");
        await File.WriteAllTextAsync(file, settings.ToJsonString());
        return new Orthanc(await PeerProcess.StartAsync(program, [file], port, httpPort), port, httpPort);
    }

    /// <summary>With the DICOMweb plugin. Given a <paramref name="password"/>, it demands that of <see cref="User"/>.</summary>
    public static async Task<Orthanc> StartWithDicomWebAsync(
        string folder, int port = 0, string? password = null, Action<JsonObject>? configure = null)
    {
        const string plugin = "/usr/share/orthanc/plugins/libOrthancDicomWeb.so";
        Require.That(File.Exists(plugin), "Orthanc's DICOMweb plugin is not installed (Debian package orthanc-dicomweb).");
        var orthanc = await StartAsync(folder, port, settings =>
        {
            settings["Plugins"] = new JsonArray(plugin);
            settings["DicomWeb"] = new JsonObject { ["Enable"] = true, ["Root"] = "/dicom-web/" };
            if (password is not null)
            {
                settings["AuthenticationEnabled"] = true;
                settings["RegisteredUsers"] = new JsonObject { [User] = password };
            }

            configure?.Invoke(settings);
        });
        orthanc.Rest.DefaultRequestHeaders.Authorization = new("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes($"{User}:{password}")));
        return orthanc;
    }

    public Task<JsonNode> GetAsync(string path) => SendAsync(HttpMethod.Get, path, null);

    public Task<JsonNode> PostAsync(string path, JsonNode body) => SendAsync(HttpMethod.Post, path, new StringContent(body.ToJsonString()));

    /// <summary>Makes a node on loopback known under <paramref name="name"/>, which Storage Commitment needs in both directions.</summary>
    public Task AddModalityAsync(string name, string aeTitle, int port) =>
        SendAsync(HttpMethod.Put, $"modalities/{name}", new StringContent(new JsonArray(aeTitle, "127.0.0.1", port).ToJsonString()));

    /// <summary>Stores a file through the REST API and returns Orthanc's ID for it.</summary>
    public async Task<string> UploadAsync(string file) => (string)(await SendAsync(HttpMethod.Post, "instances", new ByteArrayContent(await File.ReadAllBytesAsync(file))))["ID"]!;

    public async Task<int> CountInstancesAsync() => (int)(await GetAsync("statistics"))["CountInstances"]!;

    /// <summary>Writes every instance, as Orthanc stores it, into <paramref name="folder"/> and returns the paths.</summary>
    public async Task<string[]> ExportAsync(string folder)
    {
        Directory.CreateDirectory(folder);
        var paths = new List<string>();
        foreach (var id in (await GetAsync("instances")).AsArray())
        {
            paths.Add(Path.Combine(folder, $"{id}.dcm"));
            await File.WriteAllBytesAsync(paths[^1], await Rest.GetByteArrayAsync($"instances/{id}/file"));
        }

        return [.. paths];
    }

    public async ValueTask DisposeAsync()
    {
        Rest.Dispose();
        await _process.DisposeAsync();
    }

    private async Task<JsonNode> SendAsync(HttpMethod method, string path, HttpContent? content)
    {
        using var request = new HttpRequestMessage(method, path) { Content = content };
        using var response = await Rest.SendAsync(request);
        var text = await response.Content.ReadAsStringAsync();
        return response.IsSuccessStatusCode ? JsonNode.Parse(text == "" ? "{}" : text)! : throw new InvalidOperationException($"Orthanc answered {path} with {text}\n{Log}");
    }
}
