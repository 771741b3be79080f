using MarNode.Imaging.Derived;
using MarNode.Imaging.Sources;

namespace MarNode.Imaging.Series;

/// <summary>Runs <paramref name="body"/> for 0 to <paramref name="count"/> − 1, on any threads and in any order, and returns when all have run or throws what one threw.</summary>
public delegate void SliceLoop(int count, Action<int> body);

/// <summary>A series to correct, and how the caller wants the work run.</summary>
/// <param name="Paths">The files of one series, in any order.</param>
/// <param name="Store">Takes each derived image, from the loop's threads at once.</param>
public sealed record SeriesJob(IReadOnlyList<string> Paths, Action<DerivedImage> Store)
{
    /// <summary>Runs all the heavy work. By default that is done on the calling thread.</summary>
    public SliceLoop Loop { get; init; } = (count, body) => Array.ForEach([.. Enumerable.Range(0, count)], body);

    /// <summary>The paths whose images an earlier run has stored. They help to find the metal, but are not derived again.</summary>
    public IReadOnlySet<string> AlreadyDerived { get; init; } = new HashSet<string>();

    /// <summary>Whether a derived series exists already. Its late slices are then derived even if no metal is found, so that it becomes whole.</summary>
    public bool Continues { get => field || AlreadyDerived.Count > 0; init; }

    /// <summary>Whether a series that <see cref="MeasuredSeries"/> recognises is corrected like any other.</summary>
    public bool CorrectMeasuredSeries { get; init; }

    /// <summary>An existing folder for <see cref="SeriesCorrector.FillCache"/>, whose slices are then not corrected again.</summary>
    public string? CacheFolder { get; init; }

    /// <summary>Names the derived series, given its Series Instance UID.</summary>
    public Func<string, SeriesNaming> Naming { get; init; } = _ => SeriesNaming.Default;

    /// <summary>The Series Number that the derived one is counted from. Null for the lowest among the slices.</summary>
    public int? SourceNumber { get; init; }

    /// <summary>Is told after each slice, from the loop's threads.</summary>
    public Action<SeriesProgress>? Progress { get; init; }

    internal void Run(SeriesStage stage, int count, Action<int> body, CancellationToken cancellation)
    {
        var done = 0;
        RunUnreported(count, index =>
        {
            body(index);
            Progress?.Invoke(new SeriesProgress(stage, Interlocked.Increment(ref done), count));
        }, cancellation);
    }

    internal void RunUnreported(int count, Action<int> body, CancellationToken cancellation) => Loop(count, index =>
    {
        cancellation.ThrowIfCancellationRequested();
        body(index);
    });
}
