using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>The correction that stands so far, over the whole scene, as ever bolder estimates take over parts of it.</summary>
internal sealed class Verdict(Scene scene, Scene body, Func<Estimate, Image> reconstruct)
{
    /// <summary>A share below this over the tissue around the metal goes unreported.</summary>
    private const double LeastShare = 0.005;

    private const double AroundMm = 30;

    private readonly float[] _around = scene.Metal.Dilate(Math.Min(AroundMm / scene.PixelMm, scene.Grid.Width)).ToImage(scene.Grid).Pixels;
    private readonly List<string> _steps = [];

    /// <summary>What is to be taken from the scene's image.</summary>
    public Image Streaks { get; } = new(scene.Grid);

    /// <summary>The body as corrected so far.</summary>
    public Image Holder => body.Image - Streaks.Recentre(body.Grid);

    public bool IsEmpty => _steps.Count == 0;

    /// <summary>Each estimate that was taken, with its mean share within 30 mm of the metal.</summary>
    public string Summary => string.Join(", ", _steps);

    /// <summary>Moves toward an estimate by the product of the referee's maps.</summary>
    public void Accept(string name, Estimate estimate, params Image[] maps)
    {
        var cells = maps[0].Clone();
        foreach (var map in maps[1..])
        {
            TensorPrimitives.Multiply(cells.Pixels, map.Pixels, cells.Pixels);
        }

        if (TensorPrimitives.Max(cells.Pixels) > 0)
        {
            var share = Cells.Spread(cells, body.Grid, scene.Grid);
            TensorPrimitives.Lerp<float>(Streaks.Pixels, reconstruct(estimate).Pixels, share.Pixels, Streaks.Pixels);
            if (TensorPrimitives.Dot(share.Pixels, _around) / TensorPrimitives.Sum(_around) is var mean && mean >= LeastShare)
            {
                _steps.Add($"{name} {100 * mean:F0}%");
            }
        }
    }
}
