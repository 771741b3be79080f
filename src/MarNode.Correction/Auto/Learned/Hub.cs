using System.Numerics;
using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>The middle of some metal, from which streaks radiate.</summary>
/// <param name="Cells">The rings around it.</param>
/// <param name="Shares">How much it counts at each pixel. Those of a slice's hubs add up to 1.</param>
internal sealed record Hub(PolarGrid Cells, Memory<float> Shares)
{
    /// <summary>Each costs a run of the network. Two serve both hips, both rods, or a device and its lead.</summary>
    private const int Most = 2;

    /// <summary>Parts with a gap of under twice this between them have one hub.</summary>
    private const double JoinedMm = 4;

    /// <summary>Keeps a hub from counting without bound at its centre.</summary>
    private const float SofteningPixels = 10;

    /// <summary>Those of the largest pieces of metal.</summary>
    public static Hub[] Of(Mask metal, ImageGrid grid, double pixelMm, Workspace space)
    {
        var hubs = Components.Of(metal.Dilate(JoinedMm / pixelMm))
            .OrderByDescending(runs => runs.Sum(metal.CountIn))
            .Take(Most)
            .Select(runs => Around(Centre(runs), grid, space))
            .ToArray();
        var total = space.Take(grid.Width * grid.Height);
        Array.ForEach(hubs, hub => TensorPrimitives.Add(total.Span, hub.Shares.Span, total.Span));
        Array.ForEach(hubs, hub => TensorPrimitives.Divide(hub.Shares.Span, total.Span, hub.Shares.Span));
        return hubs;
    }

    private static Vector2 Centre(PixelRun[] runs)
    {
        var (sum, pixels) = (Vector2.Zero, 0);
        foreach (var (y, start, end) in runs)
        {
            sum += (end - start) * new Vector2((start + end - 1) / 2f, y);
            pixels += end - start;
        }

        return sum / pixels;
    }

    /// <summary>The power of a streak falls with the square of the distance.</summary>
    private static Hub Around(Vector2 centre, ImageGrid grid, Workspace space)
    {
        var hub = new Hub(new PolarGrid(centre, grid), space.TakeUnset(grid.Width * grid.Height));
        var shares = hub.Shares.Span;
        for (var i = 0; i < shares.Length; i++)
        {
            var distance = Vector2.Distance(new(i % grid.Width, i / grid.Width), centre) + SofteningPixels;
            shares[i] = 1 / (distance * distance);
        }

        return hub;
    }
}
