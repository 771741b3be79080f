using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>
/// Beside very dense metal, bright streaks reach the metal threshold themselves. A pixel is given up as such flare only where the
/// streaks are strong enough to explain it, and where it is not needed for the thick part of any object.
/// </summary>
internal static class Flare
{
    /// <summary>Streaks are measured some pixels from the metal, and grow toward it by up to this factor.</summary>
    private const float LargestExcess = 3.2f;

    private const float BrightHu = 1000;

    /// <summary>Between these heights of the glare on it, a thick part's outline moves in by up to <see cref="PeelMm"/>.</summary>
    private const float PeelFromHu = 1500, PeelFullyHu = 2000;

    private const double PeelMm = 1.7, PeelShare = 0.3;

    /// <summary>A part is thick if it has this share of the greatest depth, and dense if it has that of the highest value, within the reach.</summary>
    private const double ThickShare = 0.6, DenseShare = 0.3, ReachMm = 5;

    /// <param name="scene">The slice.</param>
    /// <param name="streaks">The estimated streaks.</param>
    /// <param name="around">The same, with those in the metal and its rim carried in from outside.</param>
    /// <param name="severity">The height of the strongest streak beside each pixel of metal.</param>
    public static Mask Find(Scene scene, Image streaks, Image around, Image severity)
    {
        bool IsExplained(int i) => Attenuation.ToHu(scene.Image.Pixels[i]) < LargestExcess * severity.Pixels[i];
        var flare = new Mask(scene.Grid.Width, scene.Grid.Height);
        foreach (var i in scene.Fringes.Indices())
        {
            flare.Values[i] = IsExplained(i) && streaks.Pixels[i] > BrightHu / 2;
        }

        var suspects = scene.Metal.Indices().FindAll(i => IsExplained(i) && Math.Max(streaks.Pixels[i], around.Pixels[i]) > BrightHu);
        if (suspects.Count > 0)
        {
            var (inside, radius) = ThickParts(scene);
            foreach (var i in suspects)
            {
                var peel = Math.Clamp((around.Pixels[i] - PeelFromHu) / (PeelFullyHu - PeelFromHu), 0, 1) * Math.Min(PeelMm / scene.PixelMm, PeelShare * radius.Pixels[i]);
                flare.Values[i] = inside.Pixels[i] <= peel;
            }
        }

        return flare;
    }

    /// <summary>How deep each pixel lies in the discs that fit into thick parts, and the size of those discs.</summary>
    private static (Image Inside, Image Radius) ThickParts(Scene scene)
    {
        var peak = LocalMaximum.Of(scene.Image, scene.Metal, ReachMm / scene.PixelMm);
        var dense = new Mask(scene.Grid.Width, scene.Grid.Height);
        foreach (var i in scene.Metal.Indices())
        {
            dense.Values[i] = scene.Image.Pixels[i] >= DenseShare * peak.Pixels[i];
        }

        var depth = Distance.To(dense.Or(dense.Holes().And(scene.Metal)).Invert(), scene.Grid, 32);
        var deepest = LocalMaximum.Of(depth, scene.Metal, ReachMm / scene.PixelMm);
        var inside = new Image(scene.Grid);
        foreach (var i in scene.Metal.Indices().Where(i => depth.Pixels[i] >= ThickShare * deepest.Pixels[i]))
        {
            var ((row, column), radius) = (Math.DivRem(i, inside.Width), depth.Pixels[i]);
            for (var y = Math.Max(row - (int)radius, 0); y <= Math.Min(row + (int)radius, inside.Height - 1); y++)
            {
                for (var x = Math.Max(column - (int)radius, 0); x <= Math.Min(column + (int)radius, inside.Width - 1); x++)
                {
                    inside[x, y] = float.MaxNative(inside[x, y], radius - MathF.Sqrt((x - column) * (x - column) + (y - row) * (y - row)));
                }
            }
        }

        return (inside, deepest);
    }
}
