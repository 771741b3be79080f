using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>The correction that stands so far, over the whole scene, as ever bolder estimates take over parts of it.</summary>
internal sealed class Verdict
{
    /// <summary>A share below this over the tissue around the metal goes unreported.</summary>
    private const double LeastShare = 0.005;

    private const double AroundMm = 30;

    private readonly Scene _scene;
    private readonly Mask _around;
    private readonly Memory<float> _holder;
    private readonly List<string> _steps = [];

    public Verdict(Scene scene, Workspace space)
    {
        _scene = scene;
        _around = scene.Metal.Dilate(Math.Min(AroundMm / scene.PixelMm, scene.Grid.Width));
        _holder = space.Take(scene.Image.Pixels.Length);
        scene.Image.Pixels.CopyTo(_holder);
    }

    /// <summary>The body as corrected so far.</summary>
    public ReadOnlySpan<float> Holder => _holder.Span;

    public bool IsEmpty => _steps.Count == 0;

    /// <summary>Each estimate that was taken, with its mean share within 30 mm of the metal.</summary>
    public string Summary => string.Join(", ", _steps);

    /// <summary>Moves toward the solver's estimate by the product of the referee's maps.</summary>
    public void Accept(string name, RaySolver solver, params Image[] maps)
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
        var share = space.Take(_holder.Length).Span;
        Cells.Spread(cells, _scene.Grid, share);
        TensorPrimitives.Lerp<float>(_holder.Span, solver.Image, share, _holder.Span);
        if (_around.MeanOf(share) is var mean and >= LeastShare)
        {
            _steps.Add($"{name} {100 * mean:F0}%");
        }
    }
}
