using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>The correction that stands so far, over the whole slice, as ever bolder estimates take over parts of it.</summary>
internal sealed class BlendedEstimate
{
    /// <summary>A share below this over the tissue around the metal goes unreported.</summary>
    private const double LeastShare = 0.005;

    private const double AroundMm = 30;

    private readonly MaskedSlice _slice;
    private readonly Mask _around;
    private readonly Memory<float> _current;

    public BlendedEstimate(MaskedSlice slice, Workspace space)
    {
        _slice = slice;
        _around = slice.Metal.Dilate(Math.Min(AroundMm / slice.PixelMm, slice.Grid.Width));
        _current = space.Take(slice.Image.Pixels.Length);
        slice.Image.Pixels.CopyTo(_current);
    }

    /// <summary>The body as corrected so far.</summary>
    public ReadOnlySpan<float> Image => _current.Span;

    public bool IsEmpty => Summary is null;

    /// <summary>The boldest estimate that was taken within 30 mm of the metal, in a reader's words.</summary>
    public string? Summary { get; private set; }

    /// <summary>Moves toward the solver's estimate by the product of the validation's maps.</summary>
    public void Accept(string summary, RaySolver solver, params Image[] maps)
    {
        var cells = maps[0].Clone();
        foreach (var map in maps[1..])
        {
            TensorPrimitives.Multiply(cells.Pixels, map.Pixels, cells.Pixels);
        }

        if (!(TensorPrimitives.Max(cells.Pixels) > 0))
        {
            return;
        }

        using var space = new Workspace();
        var share = space.Take(_current.Length).Span;
        CoarseMap.Spread(cells, _slice.Grid, share);
        TensorPrimitives.Lerp<float>(_current.Span, solver.Image, share, _current.Span);
        if (_around.MeanOf(share) is var mean and >= LeastShare)
        {
            Summary = mean < 0.5 ? $"{summary} in places" : summary;
        }
    }
}
