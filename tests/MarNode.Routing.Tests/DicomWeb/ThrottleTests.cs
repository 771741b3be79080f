using System.Net;
using MarNode.Routing.DicomWeb;

namespace MarNode.Routing.Tests.DicomWeb;

public sealed class ThrottleTests
{
    [Theory]
    [InlineData(0, -1, false)]
    [InlineData(600, 1, true)]
    public async Task Setting_the_clock_neither_revives_a_pause_nor_ends_it(int pauseSeconds, int shiftHours, bool isPaused)
    {
        var clock = new ShiftedClock();
        var throttle = new Throttle(clock);
        using var response = new HttpResponseMessage(HttpStatusCode.TooManyRequests) { Headers = { { "Retry-After", $"{pauseSeconds}" } } };
        Assert.True(throttle.Note(response, earlierPauses: 0));

        clock.Shift = TimeSpan.FromHours(shiftHours);

        var refusal = await Record.ExceptionAsync(() => throttle.WaitAsync(TimeSpan.Zero, CancellationToken.None));
        Assert.Equal(isPaused, refusal is DicomWebException);
    }
}
