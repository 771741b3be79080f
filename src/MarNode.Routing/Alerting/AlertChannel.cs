using MarNode.Routing.Settings;

namespace MarNode.Routing.Alerting;

/// <summary>A way to reach an administrator.</summary>
internal abstract class AlertChannel(string name)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);

    /// <summary>The ledger stores it.</summary>
    public string Name => name;

    public static AlertChannel[] Of(AlertSettings settings)
    {
        AlertChannel?[] channels =
        [
            settings.WebhookUrl is { } url ? new WebhookChannel(new Uri(url), settings.WebhookFormat) : null,
            settings.Smtp is { } smtp ? new MailChannel(smtp) : null,
        ];
        return [.. channels.OfType<AlertChannel>()];
    }

    /// <summary>Null if the alert was taken, or else why not.</summary>
    public async Task<string?> TrySendAsync(Alert alert, CancellationToken cancellation)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(Patience);
        try
        {
            await SendAsync(alert, deadline.Token);
            return null;
        }
        catch (OperationCanceledException)
        {
            return cancellation.IsCancellationRequested ? "The node was stopped." : $"No answer came within {Patience.TotalSeconds} s.";
        }
        catch (Exception exception) when (exception is not OutOfMemoryException)
        {
            return $"{exception.GetBaseException().Message.TrimEnd('.')}.";
        }
    }

    protected abstract Task SendAsync(Alert alert, CancellationToken cancellation);
}
