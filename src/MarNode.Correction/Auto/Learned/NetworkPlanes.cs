using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>The <see cref="Plane"/>s that a network reads.</summary>
/// <param name="slice">The body, cropped to multiples of <see cref="NetworkInput.SideStep"/>.</param>
/// <param name="layout">The network's.</param>
/// <param name="space">It must outlive the planes.</param>
internal abstract class NetworkPlanes(MaskedSlice slice, NetworkLayout layout, Workspace space)
{
    public const double EnvelopeSigmaPixels = 3;

    /// <summary>Higher values of an extended scale are cut here, so that both kinds of scale look alike.</summary>
    private const float TwelveBitCeilingHu = 3071;

    /// <summary>All planes, one after the other.</summary>
    public Memory<float> Planes { get; } = space.Take(layout.Planes * slice.Image.Pixels.Length);

    protected MaskedSlice Slice => slice;

    public Span<float> this[Plane plane] => Planes.Span.Slice((int)plane * slice.Image.Pixels.Length, slice.Image.Pixels.Length);

    /// <summary>Gives some estimates other values where the scan cannot be read.</summary>
    protected void Cover(ReadOnlySpan<float> values, params ReadOnlySpan<Plane> estimates)
    {
        foreach (var plane in estimates)
        {
            this[plane].CopyFrom(values, slice.Unreadable);
        }
    }

    /// <summary>Sets the envelope: how far the best estimate lies from the scan, and from the furthest of its rivals.</summary>
    protected void MeasureEnvelope(params ReadOnlySpan<Plane> rivals)
    {
        using var passing = new Workspace();
        var envelope = this[Plane.Envelope];
        var step = passing.TakeUnset(envelope.Length).Span;
        envelope.Clear();
        foreach (var rival in rivals)
        {
            TensorPrimitives.Min(this[rival], TwelveBitCeilingHu, step);
            TensorPrimitives.Subtract(step, this[Plane.Best], step);
            TensorPrimitives.Abs(step, step);
            TensorPrimitives.Max<float>(envelope, step, envelope);
        }

        TensorPrimitives.Min(this[Plane.Scan], TwelveBitCeilingHu, step);
        TensorPrimitives.Subtract(step, this[Plane.Best], step);
        TensorPrimitives.Abs(step, step);
        TensorPrimitives.Add(envelope, step, envelope);
        slice.Padding.Paint(envelope, 0);
        GaussianFilter.Apply(envelope, slice.Grid.Width, EnvelopeSigmaPixels, envelope);
    }
}
