using MarNode.Routing.Configuration;
using Microsoft.Extensions.Hosting.WindowsServices;

namespace MarNode.Hosting;

/// <summary>Runs a node until it is stopped, whether a terminal, systemd or Windows started the process.</summary>
internal static class NodeService
{
    public static async Task RunAsync(SettingsFile file, CancellationToken cancellation)
    {
        if (OperatingSystem.IsWindows() && WindowsServiceHelpers.IsWindowsService())
        {
            WindowsService.Run(() => StartAsync(file, cancellation));
            return;
        }

        await using var host = await StartAsync(file, cancellation);
        await host.WaitForShutdownAsync(cancellation);
    }

    private static async Task<NodeHost> StartAsync(SettingsFile file, CancellationToken cancellation)
    {
        LiveSettings? settings = null;
        try
        {
            settings = new LiveSettings(file);
            return await NodeHost.StartAsync(settings, cancellation);
        }
        catch (Exception failure) when (failure is not OperationCanceledException)
        {
            StartFailureLog.Write(failure, file, settings?.Current);
            throw;
        }
    }
}
