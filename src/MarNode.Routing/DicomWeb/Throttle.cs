using System.Net;

namespace MarNode.Routing.DicomWeb;

/// <summary>Keeps the pause that a service has asked for with Retry-After (RFC 9110 10.2.3).</summary>
internal sealed class Throttle(TimeProvider clock)
{
    /// <summary>A wrong clock or header must not stop deliveries for days.</summary>
    private static readonly TimeSpan LongestPause = TimeSpan.FromHours(1);

    private long _endTicks;

    /// <summary>Returns whether the response asks for a pause.</summary>
    public bool Note(HttpResponseMessage response)
    {
        if (response.StatusCode is not (HttpStatusCode.TooManyRequests or HttpStatusCode.ServiceUnavailable)
            || response.Headers.RetryAfter is not { } retry)
        {
            return false;
        }

        var now = clock.GetUtcNow();
        var pause = retry.Delta ?? retry.Date!.Value - (response.Headers.Date ?? now);
        Volatile.Write(ref _endTicks, now.UtcTicks + Math.Clamp(pause.Ticks, 0, LongestPause.Ticks));
        return true;
    }

    /// <exception cref="DicomWebException">The pause lasts longer than <paramref name="patience"/>.</exception>
    public async Task WaitAsync(TimeSpan patience, CancellationToken cancellation)
    {
        var end = new DateTimeOffset(Volatile.Read(ref _endTicks), TimeSpan.Zero);
        var rest = end - clock.GetUtcNow();
        if (rest > patience)
        {
            throw new DicomWebException($"The destination is busy, and has asked for a pause until {end:HH:mm:ss} UTC.");
        }

        if (rest > TimeSpan.Zero)
        {
            await Task.Delay(rest, clock, cancellation);
        }
    }
}
