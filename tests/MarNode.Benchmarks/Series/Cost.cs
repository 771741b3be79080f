using System.Diagnostics;

namespace MarNode.Benchmarks.Series;

/// <summary>What a whole process took, pinned to some cores.</summary>
internal sealed record Cost(double Seconds, double CpuSeconds, double PeakMegabytes)
{
    public static async Task<Cost> OfAsync(string program, int cores, params string[] arguments)
    {
        var cpuBefore = ChildrenCpuSeconds();
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(new ProcessStartInfo(Require.Program("taskset", "util-linux"), ["--cpu-list", $"0-{cores - 1}", program, .. arguments]) { RedirectStandardOutput = true })!;
        var (ended, peakMegabytes) = (Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.WaitForExitAsync()), 0.0);
        while (await Task.WhenAny(ended, Task.Delay(20)) != ended)
        {
            peakMegabytes = Math.Max(peakMegabytes, ProcessUse.Of(process.Id, withChildren: false).PeakMegabytes);
        }

        return process.ExitCode == 0
            ? new Cost(clock.Elapsed.TotalSeconds, ChildrenCpuSeconds() - cpuBefore, peakMegabytes)
            : throw new InvalidOperationException($"{Path.GetFileName(program)} ended with {process.ExitCode}.");
    }

    public override string ToString() => $"{Seconds:0.00} s, {CpuSeconds:0.00} CPU s, {PeakMegabytes:0} MB";

    /// <summary>cutime and cstime of proc(5), which count hundredths of a second.</summary>
    private static double ChildrenCpuSeconds() =>
        File.ReadAllText("/proc/self/stat").Split(") ")[^1].Split(' ')[13..15].Sum(long.Parse) / 100.0;
}
