using System.Numerics;
using System.Runtime.CompilerServices;
using static MarNode.Correction.Auto.Vectors;

namespace MarNode.Correction.Auto.Learned;

/// <summary>
/// Turns the <see cref="Plane"/>s into what the weights read: differences between the estimates, and the images themselves, on scales
/// near 1. It is the trainer's <c>features_of</c>, worked row by row so that its steps stay in the cache.
/// </summary>
internal static class NetworkFeatures
{
    /// <param name="layout">The network's. Each of its features makes the maps of <see cref="Cells"/>.</param>
    /// <param name="planes">Every plane.</param>
    /// <param name="width">A multiple of <see cref="NetworkInput.SideStep"/>, like the height.</param>
    /// <param name="maps">The result.</param>
    public static void Of(NetworkLayout layout, ReadOnlySpan<float> planes, int width, Span<float> maps)
    {
        var pixels = planes.Length / layout.Planes;
        var (rows, smoothed) = (new float[layout.Features * width], new float[width]);
        for (var y = 0; y < pixels / width; y++)
        {
            Smooth(planes.Slice((int)Plane.Best * pixels, pixels), y, smoothed);
            SetRow(layout, planes, y, smoothed, rows);
            for (var feature = 0; feature < layout.Features; feature++)
            {
                var left = (feature * Cells.Pixels + y % 2 * 2) * (pixels / Cells.Pixels) + y / 2 * (width / 2);
                Cells.Split(rows.AsSpan(feature * width, width), maps[left..], maps[(left + pixels / Cells.Pixels)..]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SetRow(NetworkLayout layout, ReadOnlySpan<float> planes, int y, ReadOnlySpan<float> smoothedBest, Span<float> rows)
    {
        var (width, pixels) = (smoothedBest.Length, planes.Length / layout.Planes);
        Span<Vector<float>> features = stackalloc Vector<float>[layout.Features];
        for (var x = 0; x < width; x += Vector<float>.Count)
        {
            var here = new PlaneValues(planes[(y * width + x)..], pixels);
            var (scan, hardening) = (here.Clamped(Plane.Scan), here.Clamped(Plane.Hardening));
            var (mended, best) = (here.Clamped(Plane.Mended), here.Clamped(Plane.Best));
            var unit = NetworkScale.UnitHu(here[Plane.Envelope]);
            var perUnit = Vector.Create(0.5f) / unit;
            features[0] = Squash((hardening - mended) * perUnit);
            features[1] = Squash((mended - best) * perUnit);
            features[2] = Squash((here.Clamped(Plane.Replaced) - best) * perUnit);
            features[3] = Squash((here.Clamped(Plane.Inpainted) - best) * perUnit);
            features[4] = Squash((At(smoothedBest, x) - best) * perUnit);
            features[5] = Squash((scan - hardening) / (2 * here[Plane.Envelope] + Vector.Create(8f)));
            features[6] = Squash((best - Vector.Create(20f)) * (1f / 200));
            features[7] = Squash((mended - Vector.Create(20f)) * (1f / 200));
            features[8] = Squash((here[Plane.Scan] - scan) * (1f / 8000));
            features[9] = best * (1f / 700);
            features[10] = scan * (1f / 1000);
            features[11] = here[Plane.Kind];
            features[12] = 3 * Vector.SquareRoot(Vector.MaxNative(here[Plane.Shadow], Vector<float>.Zero)) - Vector.Create(0.7f);
            features[13] = Vector.Log(unit) - Vector.Create(3f);
            if (layout.SeesNeighbours)
            {
                SetNeighbours(here, best, perUnit, features[NetworkLayout.First.Features..]);
            }

            for (var feature = 0; feature < layout.Features; feature++)
            {
                Put(features[feature], rows, feature * width + x);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SetNeighbours(in PlaneValues here, Vector<float> best, Vector<float> perUnit, Span<Vector<float>> features)
    {
        const int count = Neighbourhood.Count;
        var perStreak = Vector<float>.One / (2 * here[Plane.Envelope] + Vector.Create(8f));
        features[0] = Compress((here.Clamped(Plane.Between) - best) * perUnit);
        for (var k = 0; k < count; k++)
        {
            var tissue = here.Clamped(Plane.NeighbourTissue + k);
            features[1 + k] = Compress((tissue - best) * perUnit);
            features[1 + count + k] = Compress((here.Clamped(Plane.NeighbourScan + k) - tissue) * perStreak);
            features[1 + 2 * count + k] = here[Plane.NeighbourMetal + k];
        }
    }

    /// <summary>Unlike <see cref="Squash"/>, it still tells large differences apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Compress(Vector<float> value) => value / Vector.SquareRoot(Vector<float>.One + Vector.Abs(value));

    /// <summary>Sets a row to the mean of each pixel's 3 x 3 neighbours, as far as they lie within the image.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Smooth(ReadOnlySpan<float> image, int y, Span<float> means)
    {
        var width = means.Length;
        var (top, bottom) = (Math.Max(y - 1, 0), Math.Min(y + 2, image.Length / width));
        Span<float> columns = stackalloc float[width + 2];
        for (var x = 0; x < width; x += Vector<float>.Count)
        {
            var sum = Vector<float>.Zero;
            for (var row = top; row < bottom; row++)
            {
                sum += NetworkScale.Clamp(At(image, row * width + x));
            }

            Put(sum * (1f / (bottom - top)), columns, x + 1);
        }

        // The mean of two columns, added as a third, leaves their mean as it is.
        (columns[0], columns[^1]) = ((columns[1] + columns[2]) / 2, (columns[^2] + columns[^3]) / 2);
        for (var x = 0; x < width; x += Vector<float>.Count)
        {
            Put((At(columns, x) + At(columns, x + 1) + At(columns, x + 2)) * (1f / 3), means, x);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Squash(Vector<float> value) => 2 * NetworkScale.Tanh(value);
}
