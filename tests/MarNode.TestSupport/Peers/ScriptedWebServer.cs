using System.Collections.Concurrent;
using System.Net;
using System.Net.Security;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Https;

namespace MarNode.TestSupport;

/// <summary>An HTTP request as it arrived. <paramref name="Target"/> is its path and query.</summary>
public sealed record ReceivedRequest(string Method, string Target, IReadOnlyDictionary<string, string> Headers, byte[] Body)
{
    public string? Authorization => Headers.GetValueOrDefault("Authorization");

    public string Text => Encoding.UTF8.GetString(Body);
}

/// <summary>An HTTP server on loopback that keeps each request, and answers as a test says. By default that is an empty 200.</summary>
public sealed class ScriptedWebServer : IAsyncDisposable
{
    private readonly ConcurrentQueue<ReceivedRequest> _received = new();
    private readonly WebApplication _app;

    private ScriptedWebServer(SslServerAuthenticationOptions? tls)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0, listener =>
        {
            if (tls is not null)
            {
                listener.UseHttps(new TlsHandshakeCallbackOptions { OnConnection = _ => ValueTask.FromResult(tls) });
            }
        }));
        _app = builder.Build();
        _app.Run(async context =>
        {
            var request = context.Request;
            using var body = new MemoryStream();
            await request.Body.CopyToAsync(body);
            var headers = request.Headers.ToDictionary(header => header.Key, header => $"{header.Value}", StringComparer.OrdinalIgnoreCase);
            var received = new ReceivedRequest(request.Method, $"{request.Path}{request.QueryString}", headers, body.ToArray());
            _received.Enqueue(received);
            await Answer(received, context.Response);
        });
    }

    /// <summary>Without a slash at its end.</summary>
    public string Url => _app.Urls.Single();

    public Func<ReceivedRequest, HttpResponse, Task> Answer { get; set; } = (_, _) => Task.CompletedTask;

    public List<ReceivedRequest> Received => [.. _received];

    public static async Task<ScriptedWebServer> StartAsync(SslServerAuthenticationOptions? tls = null)
    {
        var server = new ScriptedWebServer(tls);
        await server._app.StartAsync();
        return server;
    }

    public ValueTask DisposeAsync() => _app.DisposeAsync();
}

public static class ScriptedResponses
{
    public static Task SendAsync(this HttpResponse response, int status, string body = "", params (string Name, string Value)[] headers)
    {
        response.StatusCode = status;
        foreach (var (name, value) in headers)
        {
            response.Headers[name] = value;
        }

        return body.Length == 0 ? Task.CompletedTask : response.WriteAsync(body);
    }
}
