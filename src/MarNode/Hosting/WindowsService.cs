using System.Runtime.Versioning;
using System.ServiceProcess;
using MarNode.Routing.Configuration;

namespace MarNode.Hosting;

/// <summary>
/// The node as Windows sees it. The generic host's own lifetime reports "running" before anything has started, and exit
/// code 0 whatever happened. Here a failed start fails Start-Service, and ServiceBase puts its cause into the Event Log.
/// </summary>
[SupportedOSPlatform("windows")]
internal sealed class WindowsService : ServiceBase
{
    public const string Name = "MarNode";

    // Windows shows a service's exit code as one of its own errors.
    private const int ErrorExceptionInService = 1064;
    private const int ErrorBadConfiguration = 1610;

    /// <summary>How often Windows is told that a start or a stop is still under way.</summary>
    private static readonly TimeSpan ProgressInterval = TimeSpan.FromSeconds(2);

    private readonly Func<Task<NodeHost>> _start;
    private NodeHost? _host;

    private WindowsService(Func<Task<NodeHost>> start)
    {
        _start = start;
        ServiceName = Name;
        CanShutdown = true;
    }

    /// <summary>Returns once the service has stopped, or throws what kept it from starting.</summary>
    public static void Run(Func<Task<NodeHost>> start)
    {
        using var service = new WindowsService(start);
        Run(service);
    }

    protected override void OnStart(string[] args)
    {
        var starting = Task.Run(_start);
        WaitWithProgress(starting);
        if (starting.Exception?.InnerException is { } failure)
        {
            ExitCode = failure is ConfigurationException ? ErrorBadConfiguration : ErrorExceptionInService;
        }

        _host = starting.GetAwaiter().GetResult();
    }

    protected override void OnStop()
    {
        var stopping = StopNodeAsync();
        WaitWithProgress(stopping);
        stopping.GetAwaiter().GetResult();
    }

    /// <summary>A machine that shuts down grants no additional time.</summary>
    protected override void OnShutdown() => StopNodeAsync().GetAwaiter().GetResult();

    private Task StopNodeAsync() => Interlocked.Exchange(ref _host, null)?.DisposeAsync().AsTask() ?? Task.CompletedTask;

    private void WaitWithProgress(Task work)
    {
        while (Task.WaitAny([work], ProgressInterval) < 0)
        {
            RequestAdditionalTime(5 * ProgressInterval);
        }
    }
}
