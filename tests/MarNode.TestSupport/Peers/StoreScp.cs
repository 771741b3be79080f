namespace MarNode.TestSupport;

/// <summary>DCMTK's <c>storescp</c> as a PACS. It keeps data sets byte for byte, one file for each SOP instance.</summary>
public sealed class StoreScp : IAsyncDisposable
{
    public const string AeTitle = "PACS";

    private readonly PeerProcess _process;

    private StoreScp(PeerProcess process, string folder, int port) => (_process, Folder, Port) = (process, folder, port);

    public int Port { get; }

    public string Folder { get; }

    /// <summary>The files so far. The newest may still be being written.</summary>
    public string[] Files => Directory.GetFiles(Folder);

    public string Log => _process.Log;

    /// <summary>Without <paramref name="options"/> it takes every class and every syntax that it knows; with "+xi", implicit VR only.</summary>
    public static async Task<StoreScp> StartAsync(string folder, int port = 0, params string[] options)
    {
        var program = Require.Program("storescp", "dcmtk");
        port = port == 0 ? Loopback.FreePort() : port;
        Directory.CreateDirectory(folder);
        string[] arguments = ["-aet", AeTitle, "+B", "-od", folder, .. options is [] ? ["+xa", "-pm"] : options, $"{port}"];
        return new StoreScp(await PeerProcess.StartAsync(program, arguments, port), folder, port);
    }

    public ValueTask DisposeAsync() => _process.DisposeAsync();
}
