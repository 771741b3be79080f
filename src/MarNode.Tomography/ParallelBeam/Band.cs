namespace MarNode.Tomography.ParallelBeam;

/// <summary>
/// The channels of each view that a pass has to deal with, and how their values are laid out: view after view, each from its first
/// channel in the band to its last.
/// </summary>
internal sealed class Band
{
    private readonly int[] _places;

    private Band((int Start, int End)[][] views)
    {
        (Views, _places) = (views, new int[views.Length + 1]);
        for (var view = 0; view < views.Length; view++)
        {
            _places[view + 1] = checked(_places[view] + (views[view] is [] ? 0 : views[view][^1].End - views[view][0].Start));
        }
    }

    /// <summary>Ranges from left to right, whose ends are exclusive.</summary>
    public (int Start, int End)[][] Views { get; }

    /// <summary>The number of values.</summary>
    public int Length => _places[^1];

    /// <summary>Every channel, laid out like a <see cref="Sinogram"/>.</summary>
    public static Band Whole(ScanGeometry geometry) => new([.. Enumerable.Repeat<(int, int)[]>([(0, geometry.Channels)], geometry.Views)]);

    /// <summary>Some runs of rays and those within <paramref name="reach"/> channels of them, even beyond the detector's ends.</summary>
    public static Band Around(ScanGeometry geometry, IEnumerable<PixelRun> runs, int reach)
    {
        var views = new (int Start, int End)[geometry.Views][];
        Array.Fill(views, []);
        foreach (var view in runs.GroupBy(run => run.Y))
        {
            List<(int Start, int End)> ranges = [.. view.Select(run => (run.Start - reach, run.End + reach))];
            Ranges.Merge(ranges, gap: 0);
            views[view.Key] = [.. ranges];
        }

        return new Band(views);
    }

    /// <summary>Where a channel's value lies.</summary>
    public int PlaceOf(int view, int channel) => _places[view] + channel - Views[view][0].Start;

    /// <summary>Where a view's values lie.</summary>
    public Range PlacesOf(int view) => _places[view].._places[view + 1];
}
