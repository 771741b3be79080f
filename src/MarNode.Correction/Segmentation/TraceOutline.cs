using MarNode.Tomography;

namespace MarNode.Correction.Segmentation;

internal static class TraceOutline
{
    /// <summary>Closes the ragged edge of a bundle of curves: a ray with more than four neighbours in the trace adds all eight.</summary>
    public static Mask Smooth(Mask trace)
    {
        var crowded = new Mask(trace.Width, trace.Height);
        for (var y = 0; y < trace.Height; y++)
        {
            foreach (var (start, end) in trace.Runs(y))
            {
                for (var x = start; x < end; x++)
                {
                    var (left, right) = (Math.Max(x - 1, 0), Math.Min(x + 2, trace.Width));
                    int InRow(int row) => trace.CountIn(new PixelRun(Math.Clamp(row, 0, trace.Height - 1), left, right));
                    crowded[x, y] = InRow(y - 1) + InRow(y) + InRow(y + 1) - 1 > 4;
                }
            }
        }

        return crowded.Dilate(1.5).Or(trace);
    }
}
