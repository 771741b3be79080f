namespace MarNode.TestSupport;

/// <summary>DCMTK's <c>dcmqrscp</c> as a PACS. It returns few attributes and no counts, like the plainest archives.</summary>
public sealed class DcmQrScp : IAsyncDisposable
{
    public const string AeTitle = "PACS";

    private readonly PeerProcess _process;
    private readonly string _storage;

    private DcmQrScp(PeerProcess process, string storage) => (_process, _storage) = (process, storage);

    public string[] Files => Directory.GetFiles(_storage, "*.dcm");

    /// <summary>It knows one move destination, on loopback.</summary>
    public static async Task<DcmQrScp> StartAsync(string folder, int port, string moveAeTitle, int movePort)
    {
        var program = Require.Program("dcmqrscp", "dcmtk");
        var storage = Directory.CreateDirectory(Path.Combine(folder, "storage")).FullName;
        var file = Path.Combine(folder, "dcmqrscp.cfg");
        await File.WriteAllTextAsync(file, $"""
            NetworkTCPPort = {port}
            MaxPDUSize = 16384
            MaxAssociations = 16
            HostTable BEGIN
            node = ({moveAeTitle}, 127.0.0.1, {movePort})
            HostTable END
            VendorTable BEGIN
            VendorTable END
            AETable BEGIN
            {AeTitle} {storage} RW (200, 1024mb) ANY
            AETable END

            """);
        return new DcmQrScp(await PeerProcess.StartAsync(program, ["--config", file], port), storage);
    }

    public ValueTask DisposeAsync() => _process.DisposeAsync();
}
