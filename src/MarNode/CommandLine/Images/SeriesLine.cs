using MarNode.Imaging.Series;

namespace MarNode.CommandLine.Images;

/// <summary>The lines that <c>correct</c> and <c>detect</c> print for a series.</summary>
internal static class SeriesLine
{
    public static void Print(string title, SeriesReport report)
    {
        var withMetal = report.Slices.Where(slice => slice.MetalAreaMm2 > 0).ToArray();
        Console.WriteLine($"{title}: " + report.Outcome switch
        {
            SeriesOutcome.Corrected =>
                $"metal in {withMetal.Length} of {report.Slices.Count} slices ({Ranges(withMetal.Select(slice => slice.InstanceNumber))}), {report.MetalVolumeMm3:0} mm3",
            SeriesOutcome.NoMetal => $"no metal ({report.Reason})",
            SeriesOutcome.Ineligible => $"skipped, because {report.Reason}",
            _ => $"failed, because {report.Reason}",
        });
        foreach (var (reason, count) in report.Slices.Count > 0 ? report.Skipped.CountBy(file => file.Reason) : [])
        {
            Console.WriteLine($"  {count} left out, because {reason}");
        }
    }

    /// <summary>Such as "images 3-7, 12".</summary>
    private static string Ranges(IEnumerable<int?> instanceNumbers)
    {
        var runs = instanceNumbers.OfType<int>().Distinct().Order().Index().GroupBy(pair => (long)pair.Item - pair.Index, pair => pair.Item).ToArray();
        return runs.Length == 0 ? "unnumbered" : $"images {string.Join(", ", runs.Select(run => run.Count() == 1 ? $"{run.First()}" : $"{run.First()}-{run.Last()}"))}";
    }
}
