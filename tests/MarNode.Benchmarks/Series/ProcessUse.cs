using System.Globalization;

namespace MarNode.Benchmarks.Series;

/// <summary>What a process and its children hold, as Linux's /proc tells it. All is zero for a process that has ended.</summary>
internal readonly record struct ProcessUse(double Megabytes, double PeakMegabytes, int Handles)
{
    public static ProcessUse Of(int processId) => Of(processId, withChildren: true);

    public static ProcessUse Of(int processId, bool withChildren)
    {
        try
        {
            var status = File.ReadAllLines($"/proc/{processId}/status");
            double Field(string name) => status.Where(line => line.StartsWith(name, StringComparison.Ordinal)).Sum(line => double.Parse(line[name.Length..^2], CultureInfo.InvariantCulture)) / 1024;

            var own = new ProcessUse(Field("VmRSS:"), Field("VmHWM:"), Directory.GetFileSystemEntries($"/proc/{processId}/fd").Length);
            return (withChildren ? Children(processId) : []).Select(Of).Aggregate(own, (a, b) => new ProcessUse(a.Megabytes + b.Megabytes, a.PeakMegabytes + b.PeakMegabytes, a.Handles + b.Handles));
        }
        catch (Exception ended) when (ended is IOException or UnauthorizedAccessException)
        {
            return default;
        }
    }

    /// <summary>The processor time of a process and its children so far, which Linux counts in hundredths of a second.</summary>
    public static double ProcessorMs(int processId) => Children(processId).Prepend(processId)
        .Sum(id => File.ReadAllText($"/proc/{id}/stat").Split(") ")[^1].Split(' ')[11..15].Sum(ticks => 10.0 * long.Parse(ticks, CultureInfo.InvariantCulture)));

    private static IEnumerable<int> Children(int processId) => Directory.GetDirectories("/proc")
        .Select(folder => int.TryParse(Path.GetFileName(folder), out var id) ? id : 0)
        .Where(id => id > 0 && ParentOf(id) == $"{processId}");

    private static string? ParentOf(int processId)
    {
        try
        {
            return File.ReadAllText($"/proc/{processId}/stat").Split(") ")[^1].Split(' ')[1];
        }
        catch (IOException)
        {
            return null;
        }
    }
}
