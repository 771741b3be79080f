using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MarNode.Tomography;

namespace MarNode.Correction.Steps.Contours;

/// <summary>
/// The active contour without edges (Chan and Vese 2001): the two regions that minimise the squared distances from their means plus
/// μ times the contour's length, with water as the unit of intensity and the pixel as the unit of length. Each step blurs the region
/// and thresholds it again, which lowers that energy as a level set would, in far fewer steps.
/// </summary>
internal static class ChanVese
{
    public const double DefaultMu = 0.1;

    private const double SigmaPixels = 1.5;
    private const int Reach = 5;
    private const int MostSteps = 12;
    private const double SettledShare = 0.005;

    private static readonly Image BlurredPixel = BlurOnePixel();

    /// <summary>Moves the outline of <paramref name="start"/>, which is a part of <paramref name="domain"/>, within that domain.</summary>
    /// <returns>The region, and by how much its energy is below that of the undivided domain.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (Mask Inside, double EnergySaved) Segment(Image image, Mask start, Mask domain, double mu)
    {
        // A blur of width σ moves σ/√(2π) of a region across each unit of its outline.
        var stiffness = (float)(mu * Attenuation.Water * Attenuation.Water * Math.Sqrt(2 * Math.PI) / SigmaPixels);
        var runs = Enumerable.Range(0, image.Height).SelectMany(y => domain.Runs(y).Select(run => (Start: y * image.Width + run.Start, End: y * image.Width + run.End))).ToArray();
        var region = start.ToImage(image.Grid);
        var (pixels, member, around) = (image.Pixels, region.Pixels, Blur.Gaussian(domain.ToImage(image.Grid), SigmaPixels).Pixels);
        var (neighbours, moved) = (Blur.Gaussian(region, SigmaPixels), new List<int>());
        var (sum, count, insideSum, insideCount) = (image.Sum(domain), domain.Count, image.Sum(start), start.Count);
        for (var (step, settled) = (0, false); insideCount > 0 && insideCount < count; step++)
        {
            var (inside, outside, near) = ((float)(insideSum / insideCount), (float)((sum - insideSum) / (count - insideCount)), neighbours.Pixels);
            if (settled || step == MostSteps)
            {
                var lengthCost = stiffness * (TensorPrimitives.Dot(member, around) - TensorPrimitives.Dot(member, near));
                return (region.Where(value => value > 0), Math.Pow(inside - outside, 2) * insideCount * (count - insideCount) / count - lengthCost);
            }

            moved.Clear();
            foreach (var run in runs)
            {
                for (var i = run.Start; i < run.End; i++)
                {
                    var cost = (outside - inside) * (2 * pixels[i] - inside - outside) + stiffness * (around[i] - 2 * near[i]);
                    if (cost < 0 != member[i] > 0)
                    {
                        moved.Add(i);
                    }
                }
            }

            foreach (var i in moved)
            {
                var change = member[i] > 0 ? -1 : 1;
                member[i] += change;
                (insideSum, insideCount) = (insideSum + change * pixels[i], insideCount + change);
                AddBlurredPixel(neighbours, i % image.Width, i / image.Width, change);
            }

            settled = moved.Count <= SettledShare * Math.Min(insideCount, count - insideCount);
        }

        return (region.Where(value => value > 0), 0);
    }

    /// <summary>Few pixels change sides in a step, so the blurred region is mended instead of made anew.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddBlurredPixel(Image blurred, int x, int y, float amount)
    {
        var (left, right) = (Math.Max(0, x - Reach), Math.Min(blurred.Width, x + Reach + 1));
        for (var row = Math.Max(0, y - Reach); row < Math.Min(blurred.Height, y + Reach + 1); row++)
        {
            var line = blurred.Row(row)[left..right];
            TensorPrimitives.MultiplyAddEstimate(BlurredPixel.Row(row - y + Reach)[(left - x + Reach)..(right - x + Reach)], amount, line, line);
        }
    }

    private static Image BlurOnePixel()
    {
        var image = new Image(new ImageGrid(2 * Reach + 1, 2 * Reach + 1, 1));
        image[Reach, Reach] = 1;
        return Blur.Gaussian(image, SigmaPixels);
    }
}
