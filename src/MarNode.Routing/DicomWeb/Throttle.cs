using System.Net;

namespace MarNode.Routing.DicomWeb;

/// <summary>Keeps the pause that a service has asked for, with 429 or with Retry-After (RFC 9110 10.2.3).</summary>
internal sealed class Throttle(TimeProvider clock)
{
    /// <summary>A wrong clock or header must not stop deliveries for days.</summary>
    private static readonly TimeSpan LongestPause = TimeSpan.FromHours(1);

    private static readonly TimeSpan FirstUnstatedPause = TimeSpan.FromSeconds(1);

    private volatile Pause? _pause;

    /// <summary>Returns whether the response asks for a pause.</summary>
    /// <param name="response">Any answer.</param>
    /// <param name="earlierPauses">Of the same request. Each doubles a pause that has no stated length.</param>
    public bool Note(HttpResponseMessage response, int earlierPauses)
    {
        TimeSpan? asked = (response.StatusCode, response.Headers.RetryAfter) switch
        {
            (HttpStatusCode.TooManyRequests or HttpStatusCode.ServiceUnavailable, { } retry) =>
                retry.Delta ?? retry.Date!.Value - (response.Headers.Date ?? clock.GetUtcNow()),
            (HttpStatusCode.TooManyRequests, null) => FirstUnstatedPause * (1 << earlierPauses),
            _ => null,
        };
        if (asked is { } pause)
        {
            _pause = new Pause(clock.GetTimestamp(), pause < LongestPause ? pause : LongestPause);
        }

        return asked is not null;
    }

    /// <exception cref="DicomWebException">The pause lasts longer than <paramref name="patience"/>.</exception>
    public async Task WaitAsync(TimeSpan patience, CancellationToken cancellation)
    {
        var rest = _pause is var (since, length) ? length - clock.GetElapsedTime(since) : TimeSpan.Zero;
        if (rest > patience)
        {
            throw new DicomWebException($"The destination is busy, and has asked for a pause until {clock.GetUtcNow() + rest:HH:mm:ss} UTC.");
        }

        if (rest > TimeSpan.Zero)
        {
            await Task.Delay(rest, clock, cancellation);
        }
    }

    private sealed record Pause(long Since, TimeSpan Length);
}
