using System.Net;
using System.Net.Sockets;
using MarNode.Dashboard.Security;
using MarNode.Routing.Configuration;
using MarNode.Routing.Nodes;

namespace MarNode.Dashboard;

/// <summary>
/// The dashboard as a service of the node's host. Started before the node and stopped after it, it finds a busy port before any
/// object is taken, and answers <c>/health</c> while the node drains.
/// </summary>
internal sealed class DashboardServer(LiveSettings settings, RoutingNode node, ILoggerFactory logs, IHostApplicationLifetime lifetime) : IHostedService, IAsyncDisposable
{
    private WebApplication? _app;

    /// <summary>Where a browser on this machine finds it, with the port that it was given. Null if it is switched off.</summary>
    public string? Address { get; private set; }

    public IReadOnlyList<Endpoint> Endpoints => _app!.Services.GetRequiredService<EndpointDataSource>().Endpoints;

    /// <summary>A link that signs in whoever follows it, for as long as this process runs.</summary>
    public string CreateSignInLink() =>
        $"{Address}/login?key={_app!.Services.GetRequiredService<LocalUsers>().CreateLinkKey()}";

    public async Task StartAsync(CancellationToken cancellationToken)
    {
        var dashboard = settings.Current.Dashboard;
        if (!dashboard.Enabled)
        {
            return;
        }

        var started = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        lifetime.ApplicationStarted.Register(started.SetResult);
        _app = DashboardApp.Build(settings, node, logs, started.Task);
        try
        {
            await _app.StartAsync(cancellationToken);
        }
        catch (Exception exception) when (exception is IOException or SocketException)
        {
            var (cause, cure) = (exception.GetBaseException() as SocketException)?.SocketErrorCode switch
            {
                SocketError.AddressNotAvailable => ("this machine has no such address", "Change Dashboard:Url"),
                SocketError.AccessDenied => ("this account may not use the port", "Choose another port in Dashboard:Url"),
                SocketError.AddressAlreadyInUse => ("the port is already in use", "Free it, or choose another in Dashboard:Url"),
                _ => (exception.Message.TrimEnd('.'), "Change Dashboard:Url"),
            };
            throw new IOException($"The dashboard cannot listen on {dashboard.Url}: {cause}. {cure}.", exception);
        }

        if (dashboard.UsesPasswordFile)
        {
            _app.Services.GetRequiredService<AdminPassword>().Refresh();
        }

        var url = new UriBuilder(dashboard.Url) { Port = new Uri(_app.Urls.First()).Port };
        if (IPAddress.TryParse(url.Host, out var address) && (address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any)))
        {
            url.Host = Environment.MachineName;
        }

        Address = url.Uri.GetLeftPart(UriPartial.Authority);
        lifetime.ApplicationStarted.Register(() =>
        {
            var logger = logs.CreateLogger<DashboardServer>();
            logger.LogInformation("The dashboard is at {Address}", Address);
            logger.LogInformation("{Directions:l}", AdminPassword.Directions(settings.Current));
        });
    }

    public Task StopAsync(CancellationToken cancellationToken) => _app?.StopAsync(cancellationToken) ?? Task.CompletedTask;

    public ValueTask DisposeAsync() => Interlocked.Exchange(ref _app, null)?.DisposeAsync() ?? ValueTask.CompletedTask;
}
