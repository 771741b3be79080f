using System.Net.Security;
using System.Text.Encodings.Web;
using System.Text.Json.Serialization;
using System.Text.Unicode;
using MarNode.Dashboard.Api;
using MarNode.Dashboard.Auditing;
using MarNode.Dashboard.Pages;
using MarNode.Dashboard.Security;
using MarNode.Dicom.Network;
using MarNode.Routing.Alerting;
using MarNode.Routing.Configuration;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Nodes;
using MarNode.Routing.Operating;
using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;
using MarNode.Telemetry;
using Microsoft.AspNetCore.Server.Kestrel.Https;

namespace MarNode.Dashboard;

/// <summary>Puts the web application together.</summary>
internal static class DashboardApp
{
    private const int MaxBodyBytes = 16 << 10;
    private const int MaxConnections = 256;

    /// <param name="live">The settings in force.</param>
    /// <param name="node">The node to show.</param>
    /// <param name="logs">The node's logs.</param>
    /// <param name="nodeStarted">Requests wait for this, so that the first answer of <c>/health</c> is a true one.</param>
    public static WebApplication Build(LiveSettings live, RoutingNode node, ILoggerFactory logs, Task nodeStarted)
    {
        var settings = live.Current.Dashboard;
        var tls = settings.Tls is { } files ? DicomTls.Server(files.CertificateFile!, files.KeyFile, files.Password, files.TrustedCertificatesFile) : null;

        // The empty builder reads no ASPNETCORE_ variable and no file, so nothing but the checked settings can open a port.
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ApplicationName = "marnode", ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = MaxBodyBytes;
            kestrel.Limits.MaxConcurrentConnections = MaxConnections;
            kestrel.Listen(settings.ToEndPoint(), listener =>
            {
                if (tls is not null)
                {
                    listener.UseHttps(new TlsHandshakeCallbackOptions { OnConnection = _ => new ValueTask<SslServerAuthenticationOptions>(tls) });
                }
            });
        });

        builder.Services.AddRoutingCore()
            .AddApiDescription()
            .AddSecurity(live.Current, logs)
            .Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(2))
            .Configure<RouteHandlerOptions>(handlers => handlers.ThrowOnBadRequest = true)
            .ConfigureHttpJsonOptions(json => json.SerializerOptions.Converters.Add(new JsonStringEnumConverter(allowIntegerValues: false)))
            .ConfigureHttpJsonOptions(json => json.SerializerOptions.NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals)
            .AddSingleton<IHostLifetime, BorrowedLifetime>()
            .AddSingleton(logs)
            .AddSingleton(HtmlEncoder.Create(UnicodeRanges.All))
            .AddSingleton(TimeProvider.System)
            .AddSingleton(live)
            .AddSingleton(settings)
            .AddSingleton(node.Part<Ledger>())
            .AddSingleton(node.Part<NodeMonitor>())
            .AddSingleton(node.Part<SeriesActions>())
            .AddSingleton(node.Part<DestinationActions>())
            .AddSingleton(node.Part<PriorActions>())
            .AddSingleton(node.Part<ReviewActions>())
            .AddSingleton(node.Part<EraseAction>())
            .AddSingleton(node.Part<WithdrawAction>())
            .AddSingleton(node.Part<AlertTest>())
            .AddSingleton(node.Part<PullMonitor>())
            .AddSingleton(new HostNames(settings, tls?.ServerCertificateContext?.TargetCertificate))
            .AddSingleton<RunCounters>()
            .AddSingleton(node.Part<AuditTrail>())
            .AddSingleton<AuditRecorder>()
            .AddScoped<PatientViews>()
            .AddSingleton<SlicePictures>()
            .AddSingleton<PriorSearches>();

        var app = builder.Build();
        // It must be listening before the node counts anything.
        app.Services.GetRequiredService<RunCounters>();
        app.UseTransportSecurity(settings);
        app.UseMiddleware<Failures>(nodeStarted);
        app.UseRouting();
        app.UseAuthentication();
        app.UseMiddleware<AccessControl>();
        app.MapProbes();
        app.MapApi();
        app.MapAudit();
        app.MapAssets();
        app.MapLogin(settings);
        app.MapPages();
        return app;
    }

    /// <summary>Signals and service managers speak to the node's host alone.</summary>
    private sealed class BorrowedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
