using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MarNode.Tomography;

namespace MarNode.Correction.Steps.Contours;

/// <summary>
/// The active contour without edges (Chan and Vese 2001): the two regions that minimise the squared distances from their means plus
/// μ times the contour's length, or its area in a volume, with water as the unit of intensity and the pixel as the unit of length.
/// Each step blurs the region and thresholds it again, which lowers that energy as a level set would, in far fewer steps.
/// </summary>
internal static class ChanVese
{
    public const double DefaultMu = 0.1;

    private const double SigmaPixels = 1.5;
    private const int Reach = 5;
    private const int MostSteps = 12;
    private const double SettledShare = 0.005;

    /// <summary>Mending the blurred region around one pixel of one slice costs about as much as blurring so many pixels anew.</summary>
    private const int PixelsPerMend = 40;

    private static readonly Image BlurredPixel = BlurOnePixel();

    /// <summary>Moves the outline of <paramref name="start"/>, which is a part of <paramref name="domain"/>, within that domain.</summary>
    /// <returns>The region, and by how much its energy is below that of the undivided domain.</returns>
    public static (Mask Inside, double EnergySaved) Segment(
        Image image, Mask start, Mask domain, double mu, TallImage? stack = null)
    {
        stack ??= TallImage.Of(image);

        // A blur of width σ moves σ/√(2π) of a region across each unit of its outline.
        var stiffness = (float)(mu * Attenuation.Water * Attenuation.Water * Math.Sqrt(2 * Math.PI) / SigmaPixels);
        using var space = new Workspace();
        var member = space.Take(image.Pixels.Length).Span;

        // How much of a pixel's surroundings in the domain lies outside the region, less how much lies inside.
        var balance = space.Take(image.Pixels.Length).Span;
        start.Paint(member, 1);
        Weigh(member, domain, stack, balance);

        var runs = domain.Runs();
        var spread = stack.Spread(SigmaPixels);
        var (sum, count) = (image.Sum(domain), domain.Count);
        var (insideSum, insideCount) = (image.Sum(start), start.Count);
        List<int> moved = [];
        for (var (step, settled) = (0, false); insideCount > 0 && insideCount < count; step++)
        {
            var inside = (float)(insideSum / insideCount);
            var outside = (float)((sum - insideSum) / (count - insideCount));
            if (settled || step == MostSteps)
            {
                var gain = Math.Pow(inside - outside, 2) * insideCount * (count - insideCount) / count;
                return (member.Above(image.Width, 0), gain - stiffness * OutlineOf(member, domain, stack, balance));
            }

            FindMoves(image, runs, member, balance, (2 * (outside - inside), inside * inside - outside * outside, stiffness), moved);
            var isMended = (long)moved.Count * spread[stack.Slices / 2].Length * PixelsPerMend < member.Length;
            foreach (var i in moved)
            {
                var change = member[i] > 0 ? -1 : 1;
                member[i] += change;
                insideSum += change * image.Pixels[i];
                insideCount += change;
                if (isMended)
                {
                    AddBlurredPixel(balance, image.Width, stack.Height, spread, i, -2 * change);
                }
            }

            if (!isMended)
            {
                Weigh(member, domain, stack, balance);
            }

            settled = moved.Count <= SettledShare * Math.Min(insideCount, count - insideCount);
        }

        return (member.Above(image.Width, 0), 0);
    }

    private static void Weigh(ReadOnlySpan<float> member, Mask domain, TallImage stack, Span<float> balance)
    {
        using var space = new Workspace();
        var sides = space.Take(member.Length).Span;
        domain.Paint(sides, 1);
        TensorPrimitives.MultiplyAddEstimate(member, -2, sides, sides);
        stack.Blur(sides, SigmaPixels, balance);
    }

    /// <summary>How much of the rest of the domain the blur carries into the region. It overwrites <paramref name="scratch"/>.</summary>
    private static double OutlineOf(ReadOnlySpan<float> member, Mask domain, TallImage stack, Span<float> scratch)
    {
        using var space = new Workspace();
        var rest = space.Take(member.Length).Span;
        domain.Paint(rest, 1);
        TensorPrimitives.Subtract(rest, member, rest);
        stack.Blur(rest, SigmaPixels, scratch);
        return TensorPrimitives.Dot(member, scratch);
    }

    /// <summary>Lists the pixels that would cost less on the other side. Joining the region costs slope·value + level + stiffness·balance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FindMoves(
        Image image,
        List<PixelRun> runs,
        ReadOnlySpan<float> member,
        ReadOnlySpan<float> balance,
        (float Slope, float Level, float Stiffness) cost,
        List<int> moved)
    {
        ReadOnlySpan<float> pixels = image.Pixels;
        var (slope, level, stiffness) = cost;
        moved.Clear();
        foreach (var run in runs)
        {
            var end = run.Y * image.Width + run.End;
            for (var i = end - run.Length; i < end;)
            {
                var next = Math.Min(i + Vector<float>.Count, end);
                if (next - i == Vector<float>.Count)
                {
                    // Most pixels stay, so a vector of them is passed over at once.
                    var costs = new Vector<float>(pixels[i..]) * slope + new Vector<float>(level) + new Vector<float>(balance[i..]) * stiffness;
                    var staying = Vector.LessThan(costs, Vector<float>.Zero) == Vector.GreaterThan(new Vector<float>(member[i..]), Vector<float>.Zero);
                    i = staying ? next : i;
                }

                for (; i < next; i++)
                {
                    if (pixels[i] * slope + level + balance[i] * stiffness < 0 != member[i] > 0)
                    {
                        moved.Add(i);
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddBlurredPixel(Span<float> blurred, int width, int height, (int Slice, float Share)[][] spread, int pixel, float amount)
    {
        var (line, x) = Math.DivRem(pixel, width);
        var (source, y) = Math.DivRem(line, height);
        var (left, right) = (Math.Max(0, x - Reach), Math.Min(width, x + Reach + 1));
        foreach (var (slice, share) in spread[source])
        {
            for (var row = Math.Max(0, y - Reach); row < Math.Min(height, y + Reach + 1); row++)
            {
                var target = blurred.Slice((slice * height + row) * width + left, right - left);
                TensorPrimitives.MultiplyAddEstimate(BlurredPixel.Row(row - y + Reach).Slice(left - x + Reach, right - left), amount * share, target, target);
            }
        }
    }

    private static Image BlurOnePixel()
    {
        var image = new Image(new ImageGrid(2 * Reach + 1, 2 * Reach + 1, 1));
        image[Reach, Reach] = 1;
        return Blur.Gaussian(image, SigmaPixels);
    }
}
