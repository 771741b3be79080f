using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>The back projection of the trace: how much of what is known about a pixel came through metal.</summary>
internal static class MetalShadow
{
    /// <summary>The map is smooth, so it is sampled at every eighth pixel and in every second view.</summary>
    private const int PixelStep = 8, ViewStep = 2;

    /// <summary>Sets each pixel's share of rays in the trace, from 0 to 1.</summary>
    public static void Of(Mask trace, ParallelGeometry geometry, ImageGrid grid, Span<float> shares)
    {
        var nodes = new Image(new ImageGrid(grid.Width / PixelStep + 3, grid.Height / PixelStep + 2, PixelStep));
        foreach (var (view, start, end) in trace.Runs().Where(run => run.Y % ViewStep == 0))
        {
            var origin = geometry.ChannelOf(view, grid.XMm(0), grid.YMm(0));
            var right = geometry.ChannelOf(view, grid.XMm(PixelStep), grid.YMm(0)) - origin;
            var down = geometry.ChannelOf(view, grid.XMm(0), grid.YMm(PixelStep)) - origin;
            var nodesPerChannel = 1 / double.CopySign(Math.Max(Math.Abs(right), 1e-9), right);
            for (var y = 0; y < nodes.Height; y++)
            {
                // Only the nodes where a run's rays enter and leave a row are counted. Running sums fill in the rest.
                int NodeAt(int channel) =>
                    (int)Math.Ceiling(Math.Clamp((channel - 0.5 - origin - y * down) * nodesPerChannel, 0, nodes.Width - 1));
                nodes[Math.Min(NodeAt(start), NodeAt(end)), y]++;
                nodes[Math.Max(NodeAt(start), NodeAt(end)), y]--;
            }
        }

        for (var y = 0; y < nodes.Height; y++)
        {
            var views = 0f;
            foreach (ref var node in nodes.Row(y))
            {
                views += node;
                node = views * ViewStep / geometry.Views;
            }
        }

        Interpolate(nodes, grid, shares);
    }

    private static void Interpolate(Image nodes, ImageGrid grid, Span<float> pixels)
    {
        var rows = new Image(grid with { Height = nodes.Height });
        for (var y = 0; y < rows.Height; y++)
        {
            for (var x = 0; x < rows.Width; x++)
            {
                rows[x, y] = float.Lerp(nodes[x / PixelStep, y], nodes[x / PixelStep + 1, y], x % PixelStep / (float)PixelStep);
            }
        }

        for (var y = 0; y < grid.Height; y++)
        {
            var row = pixels.Slice(y * grid.Width, grid.Width);
            TensorPrimitives.Lerp<float>(rows.Row(y / PixelStep), rows.Row(y / PixelStep + 1), y % PixelStep / (float)PixelStep, row);
        }
    }
}
