using MarNode.Correction;

namespace MarNode.Imaging.Pixels;

/// <summary>
/// Recognises a slice whose Rescale Intercept was lost or applied twice, from where air and soft tissue lie in its
/// histogram. Thresholds and tissue priors would all be 1000 HU off.
/// </summary>
internal static class HuOffset
{
    /// <summary>A histogram needs no more than every fourth row and column.</summary>
    private const int Step = 4;

    /// <summary>A wrist fills this much of a wide field, and dense bone does not fill as much of a field without air.</summary>
    private const double LeastShare = 0.05;

    /// <summary>Dark streaks reach the values of air in up to this much of a slice.</summary>
    private const double StreakShare = 0.02;

    /// <summary>What is wrong with the slice's values, or null if they may be HU.</summary>
    public static string? Find(CtSlice slice)
    {
        var values = Sample(slice);
        double Share(float lowHu, float highHu) => values.Count(hu => hu >= lowHu && hu < highHu) / (double)values.Count;

        // Real bone grows rarer as it grows denser, so a peak at 1000 with a valley below it is soft tissue.
        var raisedTissue = Share(850, 1200);
        var hasAir = Share(float.MinValue, -200) > StreakShare;
        if (!hasAir && raisedTissue > LeastShare && raisedTissue > 2 * Share(400, 750))
        {
            return "the values are about 1000 too high for HU (air reads 0); check the Rescale Intercept";
        }

        var loweredTissue = Share(-1200, -850);
        var hasLoweredAir = Share(-2150, -1850) > LeastShare;
        return hasLoweredAir && loweredTissue > LeastShare && loweredTissue > 5 * Share(-200, 150)
            ? "the values are about 1000 too low for HU (air reads -2000); check the Rescale Intercept"
            : null;
    }

    /// <summary>The values in the inscribed ellipse, without the padding that has the corner's value.</summary>
    private static List<float> Sample(CtSlice slice)
    {
        var hu = slice.Hu;
        var values = new List<float>();
        for (var y = 0; y < hu.Height; y += Step)
        {
            for (var x = 0; x < hu.Width; x += Step)
            {
                var radius = double.Hypot(((x + 0.5) / hu.Width) - 0.5, ((y + 0.5) / hu.Height) - 0.5);
                var isFill = slice.Padding?[x, y] == true && hu[x, y] == hu[0, 0] && hu[x, y] < -1500;
                if (radius < 0.48 && !isFill)
                {
                    values.Add(hu[x, y]);
                }
            }
        }

        return values;
    }
}
