using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MathNet.Numerics.LinearAlgebra;

namespace MarNode.Correction.Auto;

/// <summary>
/// Beam hardening and scatter as a weighted sum of a few <see cref="HardeningCurves"/>. So few weights cannot imitate anatomy,
/// which is why rays that crossed little metal keep their information.
/// </summary>
internal sealed class HardeningModel
{
    private readonly Roughness _roughness;
    private readonly HardeningCurves _curves;
    private readonly Memory<float>[] _streaks = new Memory<float>[HardeningCurves.Count];

    public HardeningModel(Scene scene, TraceProjector projector, Roughness roughness, Workspace space)
    {
        (_roughness, _curves) = (roughness, new HardeningCurves(scene, projector, space));
        using var passing = new Workspace();
        var curve = passing.Take(projector.RayCount).Span;
        for (var k = 0; k < _streaks.Length; k++)
        {
            _curves.Evaluate(k, curve);
            _streaks[k] = space.Take(scene.Image.Pixels.Length);
            projector.Reconstruct(curve, _streaks[k].Span);
        }
    }

    /// <inheritdoc cref="HardeningCurves.Path"/>
    public ReadOnlySpan<float> Path => _curves.Path;

    /// <summary>One Newton step on the weights, in place, from the roughness as last linearised and its force.</summary>
    public void Refit(Estimate estimate, ReadOnlySpan<float> force)
    {
        var (normal, slopes) = _roughness.Derivatives(_streaks, force);
        for (var k = 0; k < slopes.Length; k++)
        {
            // The curves resemble each other, and one may be zero throughout.
            normal[k, k] += normal[k, k] * 1e-5 + 1e-12;
        }

        var change = Matrix<double>.Build.DenseOfArray(normal).LU().Solve(Vector<double>.Build.Dense(slopes));
        for (var k = 0; k < slopes.Length; k++)
        {
            estimate.Hardening[k] += (float)change[k];
            TensorPrimitives.MultiplyAdd(_streaks[k].Span, (float)-change[k], estimate.Image.Span, estimate.Image.Span);
        }
    }
}
