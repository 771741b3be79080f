using MarNode.Tomography;

namespace MarNode.Validation.Metrics;

public static class QuietBackground
{
    private const double SoftTissueHu = 200;

    /// <summary>The square of soft tissue, a thirty-second of the image wide, that varies least. It is empty if there is no soft tissue.</summary>
    public static Mask Of(Image hu)
    {
        var side = Math.Max(4, hu.Width / 32);
        var (quietest, least) = (new Mask(hu.Width, hu.Height), double.MaxValue);
        for (var top = 0; top + side <= hu.Height; top += side / 2)
        {
            for (var left = 0; left + side <= hu.Width; left += side / 2)
            {
                var square = default(Moments);
                for (var i = 0; i < side * side; i++)
                {
                    square.Add(hu[left + i % side, top + i / side]);
                }

                if (Math.Abs(square.Mean) < SoftTissueHu && square.Variance < least)
                {
                    least = square.Variance;
                    quietest = new Mask(hu.Width, hu.Height);
                    for (var y = top; y < top + side; y++)
                    {
                        quietest.Add(new PixelRun(y, left, left + side));
                    }
                }
            }
        }

        return quietest;
    }
}
