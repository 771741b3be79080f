using MarNode.CommandLine.Node;
using MarNode.Dashboard;
using MarNode.Routing.Configuration;
using MarNode.Routing.Nodes;
using MarNode.Telemetry;
using Microsoft.Extensions.Hosting.Systemd;

namespace MarNode.Hosting;

/// <summary>A running node with its dashboard, in this process.</summary>
internal sealed class NodeHost(IHost app) : IAsyncDisposable
{
    /// <summary>What the host may take to stop once the node has had its time to drain.</summary>
    private static readonly TimeSpan ShutdownMargin = TimeSpan.FromSeconds(15);

    public RoutingNode Node { get; } = app.Services.GetRequiredService<RoutingNode>();

    /// <summary>Null if the dashboard is switched off.</summary>
    public string? DashboardUrl => app.Services.GetRequiredService<DashboardServer>().Address;

    public IServiceProvider Services => app.Services;

    /// <summary>Returns once the listener and the dashboard answer, and tells systemd so if it started the process.</summary>
    public static async Task<NodeHost> StartAsync(LiveSettings settings, CancellationToken cancellation)
    {
        // The empty builder reads no variable and no second appsettings.json: the node's settings are the only ones.
        var builder = Host.CreateEmptyApplicationBuilder(new HostApplicationBuilderSettings { ApplicationName = "marnode", ContentRootPath = AppContext.BaseDirectory });
        AddSystemdNotifier(builder.Services);
        builder.Services.Configure<HostOptions>(options => options.ShutdownTimeout = TimeSpan.FromSeconds(settings.Current.Node.DrainSeconds) + ShutdownMargin);
        builder.Services.AddNodeLogs(settings.Current);
        builder.Services.AddSingleton(settings);
        builder.Services.AddSingleton(services => new RoutingNode(settings, services.GetRequiredService<ILogger<RoutingNode>>(), WorkerCommand.CommandLine));
        builder.Services.AddSingleton<DashboardServer>().AddHostedService(services => services.GetRequiredService<DashboardServer>());
        builder.Services.AddHostedService(services => services.GetRequiredService<RoutingNode>());
        var app = builder.Build();
        try
        {
            var host = new NodeHost(app);
            await app.StartAsync(cancellation);
            return host;
        }
        catch
        {
            await ((IAsyncDisposable)app).DisposeAsync();
            throw;
        }
    }

    /// <inheritdoc cref="DashboardServer.CreateSignInLink"/>
    public string CreateSignInLink() => app.Services.GetRequiredService<DashboardServer>().CreateSignInLink();

    /// <summary>Returns once a signal, the service manager or <paramref name="cancellation"/> has stopped the node, and it has drained.</summary>
    public Task WaitForShutdownAsync(CancellationToken cancellation) => app.WaitForShutdownAsync(cancellation);

    public async ValueTask DisposeAsync()
    {
        if (!app.Services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopped.IsCancellationRequested)
        {
            await app.StopAsync();
        }

        await ((IAsyncDisposable)app).DisposeAsync();
    }

    /// <summary>AddSystemd() looks at the parent process, which a hardened unit hides. The socket is what Type=notify promises.</summary>
    private static void AddSystemdNotifier(IServiceCollection services)
    {
        if (OperatingSystem.IsLinux() && !string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NOTIFY_SOCKET")))
        {
            services.AddSingleton<ISystemdNotifier, SystemdNotifier>().AddSingleton<IHostLifetime, SystemdLifetime>();
        }
    }
}
