using System.Diagnostics;

namespace MarNode.Benchmarks.Series;

/// <summary>What a whole process took, pinned to some cores.</summary>
internal sealed record Cost(double Seconds, double PeakMegabytes)
{
    public static async Task<Cost> OfAsync(string program, int cores, params string[] arguments)
    {
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(new ProcessStartInfo(Require.Program("taskset", "util-linux"), ["--cpu-list", $"0-{cores - 1}", program, .. arguments]) { RedirectStandardOutput = true })!;
        var (ended, peakMegabytes) = (Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.WaitForExitAsync()), 0.0);
        while (await Task.WhenAny(ended, Task.Delay(50)) != ended)
        {
            peakMegabytes = Math.Max(peakMegabytes, ProcessUse.Of(process.Id).PeakMegabytes);
        }

        return process.ExitCode == 0 ? new Cost(clock.Elapsed.TotalSeconds, peakMegabytes) : throw new InvalidOperationException($"{Path.GetFileName(program)} ended with {process.ExitCode}.");
    }

    public override string ToString() => $"{Seconds:0.00} s, {PeakMegabytes:0} MB";
}
