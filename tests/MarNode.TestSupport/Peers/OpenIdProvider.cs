using System.Text.Json;

namespace MarNode.TestSupport;

/// <summary>npm's oidc-provider on loopback, with the client "marnode" and its secret "s3cret".</summary>
public sealed class OpenIdProvider(string folder, bool likeKeycloak) : IAsyncDisposable
{
    private readonly int _port = Loopback.FreePort();
    private readonly Dictionary<string, string[]> _users = [];
    private PeerProcess? _process;

    public string Authority => $"http://127.0.0.1:{_port}";

    private string UsersFile => Path.Combine(folder, "oidc-users.json");

    /// <summary>Null removes the user.</summary>
    public void Set(string user, params string[]? groups)
    {
        _users[user] = groups!;
        File.WriteAllText($"{UsersFile}.new", JsonSerializer.Serialize(new { likeKeycloak, users = _users }));
        File.Move($"{UsersFile}.new", UsersFile, overwrite: true);
    }

    public async Task StartAsync(string redirectUri)
    {
        var home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        var prefix = Path.Combine(Environment.GetEnvironmentVariable("XDG_CACHE_HOME") ?? Path.Combine(home, ".cache"), "marnode-oidc-provider");
        var library = Path.Combine(prefix, "node_modules", "oidc-provider", "lib", "index.js");
        Require.That(File.Exists(library), $"oidc-provider is not installed (npm install --prefix {prefix} oidc-provider).");
        var script = Path.Combine(Repository.Root, "tests", "MarNode.TestSupport", "Peers", "oidc-provider.mjs");
        _process = await PeerProcess.StartAsync(Require.Program("node", "nodejs"), [script, library, $"{_port}", UsersFile, redirectUri], _port);
    }

    public ValueTask DisposeAsync() => Interlocked.Exchange(ref _process, null)?.DisposeAsync() ?? ValueTask.CompletedTask;
}
