using System.Net;
using System.Net.Http.Headers;
using System.Net.Security;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using MarNode.CommandLine.Images;

namespace MarNode.CommandLine.Priors;

/// <summary>Calls a running node's API. What the node refuses ends the command with the node's own message.</summary>
internal sealed class NodeClient : IDisposable
{
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web) { Converters = { new JsonStringEnumConverter() } };

    private readonly HttpClient _http;

    /// <param name="url">The dashboard's root.</param>
    /// <param name="tls">Whom to trust.</param>
    /// <param name="login">USER:PASSWORD, if one is known.</param>
    public NodeClient(Uri url, SslClientAuthenticationOptions tls, string? login)
    {
        // The node limits each of its own waits for the destination.
        var handler = new SocketsHttpHandler { SslOptions = tls, AllowAutoRedirect = false, UseProxy = false, ConnectTimeout = TimeSpan.FromSeconds(30) };
        _http = new HttpClient(handler) { BaseAddress = url, Timeout = Timeout.InfiniteTimeSpan };
        if (login is not null)
        {
            _http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(login)));
        }
    }

    /// <summary>What to do if the node asks for a login, or refuses the one that it got.</summary>
    public required string LoginAdvice { get; init; }

    public Task<T> GetAsync<T>(string path, CancellationToken cancellation) => ReadAsync<T>(_http.GetAsync($"api/{path}", cancellation), cancellation);

    /// <summary>Posts <paramref name="action"/> for one of the node's destinations.</summary>
    public async Task<T> PostAsync<T>(string destination, string action, object body, CancellationToken cancellation)
    {
        using var content = new StringContent(JsonSerializer.Serialize(body, Json), Encoding.UTF8, "application/json");
        return await ReadAsync<T>(_http.PostAsync($"api/destinations/{Uri.EscapeDataString(destination)}/{action}", content, cancellation), cancellation);
    }

    public void Dispose() => _http.Dispose();

    private async Task<T> ReadAsync<T>(Task<HttpResponseMessage> request, CancellationToken cancellation)
    {
        try
        {
            using var response = await request;
            if (response.IsSuccessStatusCode)
            {
                return await response.Content.ReadFromJsonAsync<T>(Json, cancellation) ?? throw new JsonException();
            }

            var message = Terminal.Printable((await response.Content.ReadFromJsonAsync<Refusal>(Json, cancellation))?.Message ?? throw new JsonException());
            throw CommandException.Failure(response.StatusCode == HttpStatusCode.Unauthorized ? $"{message}\n{LoginAdvice}" : message);
        }
        catch (HttpRequestException exception)
        {
            var cure = exception.HttpRequestError == HttpRequestError.SecureConnectionError
                ? "Name its certificate with --trust."
                : "Check that 'marnode serve' is running, and name its configuration with --config or its dashboard with --node.";
            throw CommandException.Failure($"The node at {_http.BaseAddress} cannot be reached: {exception.GetBaseException().Message.TrimEnd('.')}.\n{cure}");
        }
        catch (JsonException)
        {
            throw CommandException.Failure($"{_http.BaseAddress} does not answer as a node's dashboard does. Check --node.");
        }
    }

    private sealed record Refusal(string? Message);
}
