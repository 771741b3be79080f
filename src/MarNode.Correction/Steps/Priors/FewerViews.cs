using MarNode.Tomography;

namespace MarNode.Correction.Steps.Priors;

/// <summary>Every so many of a slice's views, for steps that need less detail than the final image.</summary>
internal sealed class FewerViews
{
    private readonly int _step;

    /// <param name="geometry">All views.</param>
    /// <param name="fewest">How many must be left.</param>
    /// <param name="grid">The projector's pixels.</param>
    public FewerViews(ScanGeometry geometry, int fewest, ImageGrid grid)
    {
        _step = Enumerable.Range(1, Math.Max(geometry.Views / fewest, 1)).Last(step => geometry.Views % step == 0);
        Projector = (geometry with { Views = geometry.Views / _step }).CreateProjector(grid);
    }

    public Projector Projector { get; }

    public Sinogram Of(Sinogram all)
    {
        var some = new Sinogram(all.Views / _step, all.Channels);
        for (var view = 0; view < some.Views; view++)
        {
            all.View(view * _step).CopyTo(some.View(view));
        }

        return some;
    }

    public Mask Of(Mask all)
    {
        var some = new Mask(all.Width, all.Height / _step);
        some.Add(all.Runs().Where(run => run.Y % _step == 0).Select(run => run with { Y = run.Y / _step }));
        return some;
    }
}
