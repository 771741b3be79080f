using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MathNet.Numerics.LinearAlgebra;

namespace MarNode.Correction.Auto;

/// <summary>
/// Empirical beam-hardening correction (after Kyriakou et al. 2010): the artifact is a weighted sum of the reconstructions of a few
/// <see cref="HardeningCurves"/>, with the weights that leave the flattest image. So few weights cannot imitate anatomy,
/// which is why rays that crossed little metal keep their information.
/// </summary>
internal sealed class HardeningModel
{
    private readonly TotalVariation _variation;
    private readonly HardeningCurves _curves;
    private readonly Memory<float>[] _streaks = new Memory<float>[HardeningCurves.Count];

    public HardeningModel(MaskedSlice slice, TraceProjector projector, TotalVariation variation, Workspace space)
    {
        (_variation, _curves) = (variation, new HardeningCurves(slice, projector, space));
        using var passing = new Workspace();
        var curve = passing.Take(projector.RayCount).Span;
        for (var k = 0; k < _streaks.Length; k++)
        {
            _curves.Evaluate(k, curve);
            _streaks[k] = space.TakeUnset(slice.Image.Pixels.Length);
            projector.Reconstruct(curve, _streaks[k].Span);
        }
    }

    /// <inheritdoc cref="HardeningCurves.Path"/>
    public ReadOnlySpan<float> Path => _curves.Path;

    /// <summary>One Newton step on the weights, in place, from the total variation as last linearised and its gradient.</summary>
    public void Refit(Estimate estimate, ReadOnlySpan<float> gradient)
    {
        var (normal, slopes) = _variation.Derivatives(_streaks, gradient);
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
