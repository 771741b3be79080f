using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MarNode.Tomography;
using static MarNode.Correction.Auto.Vectors;

namespace MarNode.Correction.Auto.Learned;

/// <summary>
/// Turns the maps that the weights give into a <see cref="NetworkOutput"/>: it blends the physical estimates as they say, smooths
/// across fine streaks, and adds what the estimates lack. It is the trainer's <c>blend_of</c>, worked row by row.
/// </summary>
internal sealed class NetworkBlend(NetworkLayout layout)
{
    private const int Directions = 4, SharpImages = 3;

    public int MapCount => FirstSharp + SharpImages * Cells.Pixels;

    /// <summary>The maps are, in this order: the odds of each estimate, the smoothing in each direction, the error, and the sharp images.</summary>
    private int FirstSmoothing { get; } = layout.Estimates.Length;

    private int Error => FirstSmoothing + Directions;

    private int FirstSharp => Error + 1;

    /// <param name="planes">Every <see cref="Plane"/>.</param>
    /// <param name="maps">The weights' answer to their <see cref="NetworkFeatures"/>. It is overwritten.</param>
    /// <param name="width">A multiple of <see cref="NetworkInput.SideStep"/>, like the height.</param>
    /// <param name="answer">The result.</param>
    public void Of(ReadOnlySpan<float> planes, Span<float> maps, int width, NetworkOutput answer)
    {
        var cells = maps.Length / MapCount;
        var height = cells * Cells.Pixels / width;
        Activate(maps, cells);

        // The blend has a border of one pixel, which repeats its edge.
        using var space = new Workspace();
        var stride = width + 2;
        var blend = space.TakeUnset((height + 2) * stride).Span;
        var rows = space.Take((FirstSharp + SharpImages) * width).Span;
        for (var y = 0; y < height; y++)
        {
            Interpolate(maps, ..FirstSmoothing, y, width, rows);
            BlendRow(planes, y, rows, blend.Slice((y + 1) * stride, stride));
        }

        blend.Slice(stride, stride).CopyTo(blend);
        blend.Slice(height * stride, stride).CopyTo(blend[((height + 1) * stride)..]);
        for (var y = 0; y < height; y++)
        {
            Interpolate(maps, FirstSmoothing..FirstSharp, y, width, rows);
            for (var image = 0; image < SharpImages; image++)
            {
                var left = (FirstSharp + image * Cells.Pixels + y % 2 * 2) * cells + y / 2 * (width / 2);
                Cells.Join(maps[left..], maps[(left + cells)..], rows.Slice((FirstSharp + image) * width, width));
            }

            FinishRow(planes, y, rows, blend.Slice(y * stride, 3 * stride), answer);
        }

        TensorPrimitives.Sigmoid(answer.Metal, answer.Metal);
    }

    /// <summary>Turns odds into shares that add up to 1 (a softmax), bounds the smoothing, and undoes the error's logarithm.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Activate(Span<float> maps, int cells)
    {
        Span<Vector<float>> odds = stackalloc Vector<float>[FirstSmoothing];
        for (var i = 0; i < cells; i += Vector<float>.Count)
        {
            var (highest, total) = (At(maps, i), Vector<float>.Zero);
            for (var map = 1; map < FirstSmoothing; map++)
            {
                highest = Vector.MaxNative(highest, At(maps, map * cells + i));
            }

            for (var map = 0; map < FirstSmoothing; map++)
            {
                odds[map] = Exp(At(maps, map * cells + i) - highest, from: -30, to: 0);
                total += odds[map];
            }

            for (var map = 0; map < FirstSmoothing; map++)
            {
                Put(odds[map] / total, maps, map * cells + i);
            }

            for (var map = FirstSmoothing; map < Error; map++)
            {
                Put(0.4f * NetworkScale.Tanh(At(maps, map * cells + i)), maps, map * cells + i);
            }

            Put(Exp(At(maps, Error * cells + i), from: -6, to: 4), maps, Error * cells + i);
        }
    }

    private void Interpolate(ReadOnlySpan<float> maps, Range which, int y, int width, Span<float> rows)
    {
        var cells = maps.Length / MapCount;
        for (var map = which.Start.Value; map < which.End.Value; map++)
        {
            Cells.Interpolate(maps.Slice(map * cells, cells), y, rows.Slice(map * width, width));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void BlendRow(ReadOnlySpan<float> planes, int y, ReadOnlySpan<float> shares, Span<float> bordered)
    {
        var (width, pixels) = (bordered.Length - 2, planes.Length / layout.Planes);
        for (var x = 0; x < width; x += Vector<float>.Count)
        {
            var here = new PlaneValues(planes[(y * width + x)..], pixels);
            var sum = Vector<float>.Zero;
            for (var estimate = 0; estimate < layout.Estimates.Length; estimate++)
            {
                sum += At(shares, estimate * width + x) * here.Clamped(layout.Estimates[estimate]);
            }

            Put(sum, bordered, x + 1);
        }

        (bordered[0], bordered[^1]) = (bordered[1], bordered[^2]);
    }

    /// <param name="planes">Every plane.</param>
    /// <param name="y">The row.</param>
    /// <param name="rows">The maps' values in it.</param>
    /// <param name="blend">The blend in it and in the rows above and below, each with its border.</param>
    /// <param name="answer">It gets the metal as log odds.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FinishRow(ReadOnlySpan<float> planes, int y, ReadOnlySpan<float> rows, ReadOnlySpan<float> blend, NetworkOutput answer)
    {
        var stride = blend.Length / 3;
        var (width, pixels) = (stride - 2, planes.Length / layout.Planes);
        var (residual, scanOdds, metalOdds) = (FirstSharp, FirstSharp + 1, FirstSharp + 2);
        ReadOnlySpan<int> neighbours = [stride, 1, stride + 1, stride - 1];
        Span<float> tissues = answer.TissueHu[(y * width)..], metals = answer.Metal[(y * width)..], errors = answer.ErrorHu[(y * width)..];
        for (var x = 0; x < width; x += Vector<float>.Count)
        {
            var here = new PlaneValues(planes[(y * width + x)..], pixels);
            var middle = stride + x + 1;
            var tissue = At(blend, middle);
            for (var direction = 0; direction < Directions; direction++)
            {
                var curvature = At(blend, middle - neighbours[direction]) + At(blend, middle + neighbours[direction]) - 2 * At(blend, middle);
                tissue += At(rows, (FirstSmoothing + direction) * width + x) * curvature;
            }

            var againstScan = Exp(Vector.Create(4f) - 3 * At(rows, scanOdds * width + x), from: -30, to: 30);
            tissue += (here.Clamped(Plane.Scan) - tissue) / (Vector<float>.One + againstScan);

            var unit = NetworkScale.UnitHu(here[Plane.Envelope]);
            var detected = Vector.MaxNative(here[Plane.Kind], Vector<float>.Zero);
            Put(tissue + At(rows, residual * width + x) * (unit + 0.15f * here[Plane.Envelope]), tissues, x);
            Put(4 * At(rows, metalOdds * width + x) - Vector.Create(5f) + 6 * detected, metals, x);
            Put(unit * At(rows, Error * width + x), errors, x);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Exp(Vector<float> x, float from, float to) =>
        Vector.Exp(Vector.ClampNative(x, Vector.Create(from), Vector.Create(to)));
}
