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

    private readonly Scene _scene, _body;
    private readonly Mask _around;
    private readonly Memory<float> _streaks, _holder;
    private readonly List<string> _steps = [];

    public Verdict(Scene scene, Scene body, Workspace space)
    {
        (_scene, _body, _around) = (scene, body, scene.Metal.Dilate(Math.Min(AroundMm / scene.PixelMm, scene.Grid.Width)));
        (_streaks, _holder) = (space.Take(scene.Image.Pixels.Length), space.Take(body.Image.Pixels.Length));
        body.Image.Pixels.CopyTo(_holder);
    }

    /// <summary>What is to be taken from the scene's image.</summary>
    public ReadOnlySpan<float> Streaks => _streaks.Span;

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
        Span<float> share = space.Take(_streaks.Length).Span, estimated = space.Take(_streaks.Length).Span;
        Cells.Spread(cells, _body.Grid, _scene.Grid, share);
        solver.Streaks(estimated);
        TensorPrimitives.Lerp<float>(_streaks.Span, estimated, share, _streaks.Span);
        Regions.CopyMiddle(_streaks.Span, _scene.Grid.Width, _holder.Span, _body.Grid.Width);
        TensorPrimitives.Subtract(_body.Image.Pixels, _holder.Span, _holder.Span);
        if (_around.MeanOf(share) is var mean and >= LeastShare)
        {
            _steps.Add($"{name} {100 * mean:F0}%");
        }
    }
}
