using System.Numerics.Tensors;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Steps;

/// <summary>
/// Slices held one below the other as one tall image. Steps that treat each pixel alone then serve a volume as they
/// are, and this supplies those that need a pixel's neighbours.
/// </summary>
/// <param name="Height">The rows of one slice.</param>
/// <param name="Slices">How many there are.</param>
/// <param name="SpacingPixels">The distance between them.</param>
internal sealed record TallImage(int Height, int Slices, double SpacingPixels)
{
    public static TallImage Of(Image slice) => new(slice.Height, 1, 1);

    public static TallImage Of(VolumeGrid grid) =>
        new(grid.Plane.Height, grid.Slices, grid.SliceSpacingMm / grid.Plane.PixelMm);

    public static Image Join(IReadOnlyList<Image> slices)
    {
        var tall = new Image(slices[0].Grid with { Height = slices.Count * slices[0].Height });
        foreach (var (index, slice) in slices.Index())
        {
            slice.Pixels.CopyTo(tall.Pixels, index * slice.Pixels.Length);
        }

        return tall;
    }

    public static Mask Join(IReadOnlyList<Mask> slices)
    {
        var tall = new Mask(slices[0].Width, slices.Sum(slice => slice.Height));
        var top = 0;
        foreach (var slice in slices)
        {
            slice.Runs().ForEach(run => tall.Add(run with { Y = top + run.Y }));
            top += slice.Height;
        }

        return tall;
    }

    public Mask[] Split(Mask tall)
    {
        var slices = Enumerable.Range(0, Slices).Select(_ => new Mask(tall.Width, Height)).ToArray();
        tall.Runs().ForEach(run => slices[run.Y / Height].Add(run with { Y = run.Y % Height }));
        return slices;
    }

    /// <summary>Adds everything within a radius in pixels, and the next slices however far they are.</summary>
    public Mask Dilate(Mask tall, double radius)
    {
        var slices = Split(tall);
        var grown = Array.ConvertAll(slices, slice => slice.Dilate(radius));
        for (var step = 1; step < Slices && step <= Math.Max(radius / SpacingPixels, 1); step++)
        {
            var across = Math.Sqrt(Math.Max(radius * radius - Math.Pow(step * SpacingPixels, 2), 0));
            foreach (var (index, disc) in slices.Select(slice => slice.Dilate(across)).Index())
            {
                foreach (var other in new[] { index - step, index + step }.Where(other => other >= 0 && other < Slices))
                {
                    grown[other] = grown[other].Or(disc);
                }
            }
        }

        return Join(grown);
    }

    /// <summary>The parts of a mask that hang together, within slices or from one to the next.</summary>
    public IEnumerable<PixelRun[]> Parts(Mask tall)
    {
        var flat = Split(tall).SelectMany((slice, index) => Components.Of(slice)
            .Select(runs => Array.ConvertAll(runs, run => run with { Y = run.Y + index * Height }))).ToArray();
        var byRow = flat.SelectMany((runs, part) => runs.Select(run => (Run: run, Part: part)))
            .ToLookup(entry => entry.Run.Y);
        var sets = new DisjointSets(flat.Length);
        foreach (var (run, part) in byRow.SelectMany(row => row))
        {
            foreach (var above in byRow[run.Y - Height]
                .Where(above => above.Run.Start < run.End && run.Start < above.Run.End))
            {
                sets.Join(part, above.Part);
            }
        }

        return Enumerable.Range(0, flat.Length).GroupBy(sets.Find)
            .Select(parts => parts.SelectMany(part => flat[part]).ToArray());
    }

    /// <summary>
    /// For each slice, the slices that a Gaussian blur spreads it to, with their shares. The end slices are repeated
    /// outwards.
    /// </summary>
    public (int Slice, float Share)[][] Spread(double sigmaPixels)
    {
        var sigma = sigmaPixels / SpacingPixels;
        var reach = Slices == 1 ? 0 : (int)Math.Ceiling(2.5 * sigma);
        var taps = Enumerable.Range(-reach, 2 * reach + 1)
            .Select(step => (Step: step, Height: Math.Exp(-0.5 * step * step / (sigma * sigma)))).ToArray();
        var total = taps.Sum(tap => tap.Height);
        var bySource = Enumerable.Range(0, Slices)
            .SelectMany(slice =>
                taps.Select(tap => (Source: Math.Clamp(slice + tap.Step, 0, Slices - 1), Slice: slice, tap.Height)))
            .ToLookup(term => term.Source);
        return [.. Enumerable.Range(0, Slices).Select(source => bySource[source]
            .GroupBy(term => term.Slice, (slice, terms) => (slice, (float)(terms.Sum(term => term.Height) / total)))
                .ToArray())];
    }

    /// <summary>A Gaussian blur in all three directions, into <paramref name="blurred"/>.</summary>
    public void Blur(ReadOnlySpan<float> tall, double sigmaPixels, Span<float> blurred)
    {
        var length = tall.Length / Slices;
        if (Slices == 1)
        {
            GaussianFilter.Apply(tall, length / Height, sigmaPixels, blurred);
            return;
        }

        using var space = new Workspace();
        var flat = space.Take(length).Span;
        blurred.Clear();
        foreach (var (source, targets) in Spread(sigmaPixels).Index())
        {
            GaussianFilter.Apply(tall.Slice(source * length, length), length / Height, sigmaPixels, flat);
            foreach (var (slice, share) in targets)
            {
                TensorPrimitives.MultiplyAddEstimate(
                    flat, share, blurred.Slice(slice * length, length), blurred.Slice(slice * length, length));
            }
        }
    }
}
