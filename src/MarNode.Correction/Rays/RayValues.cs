using System.Numerics.Tensors;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Rays;

/// <summary>
/// A value for each ray of a set, and 0 for all others. Different views may be written at the same time.
/// </summary>
internal sealed class RayValues(RaySet rays)
{
    private readonly float[]?[] _byView = new float[rays.Geometry.Views][];

    /// <summary>Adds those of some rows of a view that belong to the set. The rows must hold all that do.</summary>
    public void Add(int view, int firstRow, ReadOnlySpan<float> rows)
    {
        var held = (_byView[view] ??= new float[rays.RunsOf(view).Sum(run => run.Length)]).AsSpan();
        foreach (var run in rays.RunsOf(view))
        {
            TensorPrimitives.Add(held[..run.Length], rows.Slice(PlaceOf(run, firstRow), run.Length), held);
            held = held[run.Length..];
        }
    }

    /// <inheritdoc cref="ViewSource"/>
    public void Read(int view, int firstRow, Span<float> rows)
    {
        rows.Clear();
        ReadOnlySpan<float> held = _byView[view];
        foreach (var run in held.IsEmpty ? [] : rays.RunsOf(view))
        {
            if (PlaceOf(run, firstRow) is var place and >= 0 && place < rows.Length)
            {
                held[..run.Length].CopyTo(rows[place..]);
            }

            held = held[run.Length..];
        }
    }

    private int PlaceOf(PixelRun run, int firstRow) =>
        (run.Y % rays.Geometry.Rows - firstRow) * rays.Geometry.Channels + run.Start;
}
