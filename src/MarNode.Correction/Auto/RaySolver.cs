using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>
/// Finds the errors of the rays through metal whose removal leaves the least <see cref="Roughness"/>, by preconditioned conjugate
/// gradients. Only readable pixels are evidence, so neither the clipped metal nor a clipped streak can mislead it.
/// </summary>
internal sealed class RaySolver
{
    /// <summary>The weights of a reweighted step overstate the curvature, so the step may be longer than they say.</summary>
    private const float Overshoot = 1.4f;

    private const int RefitEvery = 4;

    /// <summary>Channels are finer than pixels, because the finest streaks and the metal's outline are.</summary>
    private const double ChannelPixels = 0.8, ViewsPerPixel = 1.25, TracePixels = 1.5;

    /// <summary>Keeps the trust in rays that only graze the metal finite.</summary>
    private const float ShortestPath = 0.2f;

    /// <summary>Ray errors are held mainly by their slope across the detector, as a wide error makes a fainter streak than a narrow one.</summary>
    private const float LevelOfErrors = 0.02f;

    private readonly Scene _scene;
    private readonly ParallelGeometry _geometry;
    private readonly ImageGrid _whole;
    private readonly TraceProjector _projector, _wholeProjector;
    private readonly Roughness _roughness;
    private readonly HardeningModel _hardening;
    private readonly Pentadiagonal _curvature;
    private readonly Image _force, _streaks;

    /// <param name="scene">The part of the slice that holds evidence.</param>
    /// <param name="whole">The grid of the whole slice.</param>
    public RaySolver(Scene scene, ImageGrid whole)
    {
        var views = (int)(Math.Max(scene.Grid.Width, scene.Grid.Height) * ViewsPerPixel / TraceProjector.CoarseViews + 8) * TraceProjector.CoarseViews;
        var geometry = new ParallelGeometry(views, (int)(double.Hypot(whole.Width, whole.Height) / ChannelPixels) + 48, ChannelPixels);
        var trace = MetalTrace.Of(scene.Metal.Dilate(TracePixels), geometry.CreateProjector(scene.Grid));
        (_whole, _wholeProjector) = (whole, new TraceProjector(geometry, whole, trace));
        (_scene, _geometry, _projector, _roughness) = (scene, geometry, new TraceProjector(geometry, scene.Grid, trace), new Roughness(scene.Readable, scene.Rimmed.Holes()));
        _hardening = new HardeningModel(scene, _projector, _roughness);
        // Roughness grows with the cube of a streak's frequency; this square and fourth power are close enough to precondition.
        _curvature = Penalty(_ => 1 / MathF.Tau, 0, 0.25f, 0.35f);
        (_force, _streaks) = (new Image(scene.Grid), new Image(scene.Grid));
    }

    /// <summary>An estimate's streaks over the whole slice.</summary>
    public Image Streaks(Estimate estimate)
    {
        var streaks = new Image(_whole);
        _wholeProjector.Reconstruct(_hardening.RayErrors(estimate), streaks);
        return streaks;
    }

    /// <summary>The estimate from the hardening model alone.</summary>
    public Estimate FitHardening()
    {
        var estimate = new Estimate(new float[_hardening.Curves], new float[_projector.RayCount], _scene.Image.Clone());
        foreach (var edgeHu in (ReadOnlySpan<float>)[160, 50, 20, 10])
        {
            _roughness.Linearize(estimate.Image, edgeHu, EdgePenalty.Linear, levelWeight: 0, _force);
            _hardening.Refit(estimate, _force);
        }

        return estimate;
    }

    public Estimate Improve(Estimate start, Pass pass)
    {
        var (estimate, count) = (start.Copy(), _projector.RayCount);
        var prior = Penalty(i => pass.Trust / ((ShortestPath + _hardening.Path[i]) * (ShortestPath + _hardening.Path[i])), LevelOfErrors, 1, 0);
        var (residual, previous, preconditioned, direction, held) = (new float[count], new float[count], new float[count], new float[count], new float[count]);
        var (factors, progress) = (prior, 0f);
        for (var iteration = 0; iteration < pass.Iterations; iteration++)
        {
            if (iteration % RefitEvery == RefitEvery - 1)
            {
                _roughness.Linearize(estimate.Image, pass.EdgeAt(iteration), pass.Penalty, levelWeight: 0, _force);
                _hardening.Refit(estimate, _force);
            }

            _roughness.Linearize(estimate.Image, pass.EdgeAt(iteration), pass.Penalty, pass.LevelWeight, _force);
            if (iteration % 3 == 0)
            {
                factors = prior.FactorSum(_curvature, _roughness.MeanWeight);
            }

            (residual, previous) = (previous, residual);
            _projector.Correlate(_force, residual);
            prior.Multiply(estimate.RayErrors, held);
            TensorPrimitives.Subtract(residual, held, residual);
            factors.Solve(residual, preconditioned);

            // Polak and Ribière's rule, which restarts by itself when the weights have moved.
            var fresh = TensorPrimitives.Dot(preconditioned, residual);
            var keep = iteration == 0 ? 0 : Math.Max(0, (fresh - TensorPrimitives.Dot(preconditioned, previous)) / progress);
            if (!((progress = fresh) > 0))
            {
                break;
            }

            TensorPrimitives.MultiplyAdd(direction, keep, preconditioned, direction);
            _projector.Reconstruct(direction, _streaks);
            var slope = TensorPrimitives.Dot(_force.Pixels, _streaks.Pixels) - TensorPrimitives.Dot(direction, held);
            prior.Multiply(direction, held);
            var step = Overshoot * slope / (float)(_roughness.Curvature([_streaks])[0, 0] + TensorPrimitives.Dot(direction, held));
            TensorPrimitives.MultiplyAdd(direction, step, estimate.RayErrors, estimate.RayErrors);
            TensorPrimitives.MultiplyAdd(_streaks.Pixels, -step, estimate.Image.Pixels, estimate.Image.Pixels);
        }

        return estimate;
    }

    /// <summary>A penalty on ray errors as an integral over angle and offset, so that it means the same at any sampling.</summary>
    private Pentadiagonal Penalty(Func<int, float> weight, float level, float slope, float curvature)
    {
        var spacing = (float)_geometry.ChannelMm;
        float[] scale = [.. Enumerable.Range(0, _projector.RayCount).Select(i => MathF.Sqrt(weight(i) * MathF.PI / _geometry.Views * spacing))];
        return Pentadiagonal.Penalty(_projector.Runs.Select(run => run.End - run.Start), scale, level, slope / MathF.Pow(spacing, 2), curvature / MathF.Pow(spacing, 4));
    }
}
