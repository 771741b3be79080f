using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>
/// Bounds what the networks may change, by physics alone: a pixel moves by no more than a few times the height of the streaks that
/// the rays through metal explain around it. So where no streak passes, nothing can be drawn or erased.
/// </summary>
internal sealed class ChangeLimit
{
    /// <summary>The floor of the usual scale, just under air.</summary>
    public const float Darkest = Attenuation.Water - 1024;

    /// <summary>The envelope is a local mean, and a thin streak stands this many times above it.</summary>
    private const float Envelopes = 4;

    /// <summary>About the noise of a slice, which the finest streaks hide in.</summary>
    private const float LeastHu = 10;

    private readonly MaskedSlice _slice;
    private readonly Memory<float> _limitHu;

    /// <param name="slice">The slice.</param>
    /// <param name="input">What physics alone found in it.</param>
    /// <param name="withNeighbours">If it has any, the fit to them shows streaks too.</param>
    /// <param name="space">It must outlive the limit.</param>
    public ChangeLimit(MaskedSlice slice, NetworkInput input, RefinedInput? withNeighbours, Workspace space)
    {
        _slice = slice;
        _limitHu = space.Take(slice.Image.Pixels.Length);
        if (withNeighbours is not null)
        {
            TensorPrimitives.Subtract(withNeighbours[Plane.Between], input[Plane.Scan], _limitHu.Span);
            TensorPrimitives.Abs(_limitHu.Span, _limitHu.Span);
            GaussianFilter.Apply(_limitHu.Span, slice.Grid.Width, NetworkPlanes.EnvelopeSigmaPixels, _limitHu.Span);
        }

        TensorPrimitives.Max<float>(_limitHu.Span, input[Plane.Envelope], _limitHu.Span);
        TensorPrimitives.Multiply(_limitHu.Span, Envelopes, _limitHu.Span);
        TensorPrimitives.Add(_limitHu.Span, LeastHu, _limitHu.Span);

        // The envelope stops at a twelve-bit scale, and what lies above that is metal or its glare.
        slice.Metal.Or(slice.Fringes).Paint(_limitHu.Span, float.MaxValue);
    }

    public void Apply(Span<float> corrected)
    {
        ReadOnlySpan<float> scan = _slice.Image.Pixels, limit = _limitHu.Span;
        for (var i = 0; i < corrected.Length; i++)
        {
            // Nothing is darker than air, unless noise made it so in the scan.
            var lowest = Math.Max(scan[i] - limit[i], Math.Min(scan[i], Darkest));
            corrected[i] = float.IsFinite(corrected[i]) ? Math.Clamp(corrected[i], lowest, scan[i] + limit[i]) : scan[i];
        }
    }
}
