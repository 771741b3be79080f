using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>What the third network reads: a slice as corrected so far and its neighbours, in rings around each hub.</summary>
internal sealed class SpokeInput
{
    /// <summary>The images in HU come first. The trainer's <c>spokes.py</c> lists all of them.</summary>
    public const int Planes = Images + 3 + Neighbourhood.Count;

    private const int Images = 4 + 2 * Neighbourhood.Count;

    private readonly Memory<float> _planes;
    private readonly int _pixels;

    /// <param name="draft">It must have its <see cref="Draft.Input"/>.</param>
    /// <param name="around">Its neighbours.</param>
    /// <param name="refined">The second network's work on it.</param>
    /// <param name="space">It must outlive this.</param>
    public SpokeInput(Draft draft, Surroundings around, Refinement refined, Workspace space)
    {
        var (slice, input, output) = (draft.Body, refined.Input, refined.Output);
        (_pixels, SizesMm) = (slice.Image.Pixels.Length, input.SizesMm);
        _planes = space.TakeUnset(Planes * _pixels);
        Hubs = Hub.Of(draft.Window.Cut(around.Metal), slice.Grid, slice.PixelMm, space);

        TensorPrimitives.Subtract(refined.Tissue.Pixels, Attenuation.Water, From(0));
        input[Plane.Scan].CopyTo(From(1));
        input[Plane.Best].CopyTo(From(2));
        input[Plane.Between].CopyTo(From(3));
        input.Planes.Span[((int)Plane.NeighbourTissue * _pixels)..].CopyTo(From(4));
        output.Metal.CopyTo(From(Planes - 3));
        output.ErrorHu.CopyTo(From(Planes - 2));
        From(Planes - 1).Fill(1);
        slice.Padding.Paint(From(Planes - 1), 0);

        // On this scale, the zeros beyond the image are air.
        var images = From(0)[..(Images * _pixels)];
        TensorPrimitives.Clamp(images, NetworkScale.LowestHu, NetworkScale.HighestHu, images);
        TensorPrimitives.Add(images, Attenuation.Water, images);
    }

    public Hub[] Hubs { get; }

    /// <inheritdoc cref="RefinedInput.SizesMm"/>
    public float[] SizesMm { get; }

    /// <summary>Sets the cells of all planes, one plane after the other.</summary>
    public void Around(Hub hub, Span<float> cells)
    {
        hub.Cells.Average(_planes.Span, cells[..(Planes * PolarGrid.Cells)]);
        var images = cells[..(Images * PolarGrid.Cells)];
        TensorPrimitives.Subtract(images, Attenuation.Water, images);
    }

    private Span<float> From(int plane) => _planes.Span[(plane * _pixels)..];
}
