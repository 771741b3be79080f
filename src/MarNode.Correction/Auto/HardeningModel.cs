using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace MarNode.Correction.Auto;

/// <summary>
/// Beam hardening and scatter as a few curves of each ray's path through metal and tissue. So few weights cannot imitate anatomy,
/// which is why rays that crossed little metal keep their information.
/// </summary>
internal sealed class HardeningModel
{
    /// <summary>Above any bone, so that the partial volume at the metal's outline counts and its bed does not.</summary>
    private const float MetalStarts = 2500;

    private readonly Roughness _roughness;
    private readonly float[][] _curves;
    private readonly Image[] _streaks;

    public HardeningModel(Scene scene, TraceProjector projector, Roughness roughness)
    {
        _roughness = roughness;
        var (metal, peak) = (new Image(scene.Grid), TensorPrimitives.Max(scene.Image.Pixels));
        foreach (var i in scene.Rimmed.Indices())
        {
            metal.Pixels[i] = scene.Metal.Values[i] && peak <= MetalStarts ? 1 : Math.Clamp((scene.Image.Pixels[i] - MetalStarts) / Math.Max(peak - MetalStarts, 1), 0, 1);
        }

        var tissue = scene.Image.Map(value => Math.Max(value, 0));
        tissue.Fill(scene.Rimmed, Attenuation.Water);
        var path = Path = Relative(projector.Project(metal));
        // Dense metal saturates beyond its outline, so a shrunken one is offered as well.
        var core = Relative(projector.Project(Blur.Gaussian(metal, 1).Map(value => MathF.Pow(Math.Max(2 * value - 1, 0), 2))));
        var behind = Standardized(projector.Project(Blur.Gaussian(tissue, 4)));
        float[] Curve(Func<int, float> curve) => [.. Enumerable.Range(0, path.Length).Select(curve)];
        _curves =
        [
            path,
            Curve(i => Math.Min(path[i], 0.15f)),
            Curve(i => Math.Min(path[i], 0.4f)),
            Curve(i => path[i] * path[i]),
            Curve(i => Math.Max(path[i] - 0.7f, 0)),
            Curve(i => path[i] * behind[i]),
            Curve(i => path[i] * path[i] * behind[i]),
            core,
            Curve(i => core[i] * core[i]),
            Curve(i => Math.Max(core[i] - 0.6f, 0)),
        ];
        _streaks = Array.ConvertAll(_curves, _ => new Image(scene.Grid));
        for (var k = 0; k < _curves.Length; k++)
        {
            projector.Reconstruct(_curves[k], _streaks[k]);
        }
    }

    public int Curves => _curves.Length;

    /// <summary>Each ray's path through metal, from 0 to about 1 for the longest.</summary>
    public float[] Path { get; }

    /// <summary>The whole error of each ray.</summary>
    public float[] RayErrors(Estimate estimate)
    {
        float[] errors = [.. estimate.RayErrors];
        for (var k = 0; k < _curves.Length; k++)
        {
            TensorPrimitives.MultiplyAdd(_curves[k], estimate.Hardening[k], errors, errors);
        }

        return errors;
    }

    /// <summary>One Newton step on the weights, in place, from the roughness as last linearised and its force.</summary>
    public void Refit(Estimate estimate, Image force)
    {
        var normal = Matrix<double>.Build.DenseOfArray(_roughness.Curvature(_streaks));
        var right = Vector<double>.Build.Dense(Curves, k => TensorPrimitives.Dot(force.Pixels, _streaks[k].Pixels));
        // The curves resemble each other, and one may be zero throughout.
        normal += Matrix<double>.Build.DenseOfDiagonalVector(normal.Diagonal() * 1e-5 + 1e-12);
        var change = normal.LU().Solve(right);
        for (var k = 0; k < Curves; k++)
        {
            estimate.Hardening[k] += (float)change[k];
            TensorPrimitives.MultiplyAdd(_streaks[k].Pixels, (float)-change[k], estimate.Image.Pixels, estimate.Image.Pixels);
        }
    }

    private static float[] Relative(float[] paths)
    {
        var longest = ArrayStatistics.PercentileInplace([.. paths], 99) is var high and > 0 ? high : 1;
        return Array.ConvertAll(paths, path => Math.Max(path / longest, 0));
    }

    private static float[] Standardized(float[] values)
    {
        var (mean, spread) = (TensorPrimitives.Average<float>(values), TensorPrimitives.StdDev<float>(values) + 1);
        return Array.ConvertAll(values, value => (value - mean) / spread);
    }
}
