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

    private readonly ParallelGeometry _geometry;
    private readonly TraceProjector _projector, _wholeProjector;
    private readonly int[] _runStarts;
    private readonly Roughness _roughness;
    private readonly HardeningModel _hardening;
    private readonly Pentadiagonal _curvature, _prior, _factors;
    private readonly Estimate _estimate;
    private readonly Memory<float> _force, _streaks;

    /// <param name="scene">The part of the slice that holds evidence.</param>
    /// <param name="whole">The grid of the whole slice.</param>
    /// <param name="space">It must outlive the solver.</param>
    public RaySolver(Scene scene, ImageGrid whole, Workspace space)
    {
        var views = (int)(Math.Max(scene.Grid.Width, scene.Grid.Height) * ViewsPerPixel / TraceProjector.CoarseViews + 8) * TraceProjector.CoarseViews;
        _geometry = new ParallelGeometry(views, (int)(double.Hypot(whole.Width, whole.Height) / ChannelPixels) + 48, ChannelPixels);
        var trace = MetalTrace.Of(scene.Metal.Dilate(TracePixels), _geometry.CreateProjector(scene.Grid));
        _projector = new TraceProjector(_geometry, scene.Grid, trace);
        _wholeProjector = whole == scene.Grid ? _projector : new TraceProjector(_geometry, whole, trace);
        _runStarts = [.. _projector.Runs.Select(run => run.First)];
        _roughness = new Roughness(scene.Readable, scene.Rimmed.Holes(), space);
        _hardening = new HardeningModel(scene, _projector, _roughness, space);
        var (rays, pixels) = (_projector.RayCount, scene.Image.Pixels.Length);
        (_curvature, _prior, _factors) = (new Pentadiagonal(rays, space), new Pentadiagonal(rays, space), new Pentadiagonal(rays, space));
        (_force, _streaks, _estimate) = (space.Take(pixels), space.Take(pixels), new Estimate(new float[HardeningCurves.Count], space.Take(rays), space.Take(pixels)));
        scene.Image.Pixels.CopyTo(_estimate.Image);

        // Roughness grows with the cube of a streak's frequency; this square and fourth power are close enough to precondition.
        using var passing = new Workspace();
        var ones = passing.Take(rays).Span;
        ones.Fill(1);
        SetPenalty(_curvature, 1 / MathF.Tau, ones, 0, 0.25f, 0.35f);
    }

    /// <summary>The scene without the streaks, as estimated so far.</summary>
    public ReadOnlySpan<float> Image => _estimate.Image.Span;

    /// <summary>Sets those streaks over the whole slice.</summary>
    public void Streaks(Span<float> whole)
    {
        using var passing = new Workspace();
        var errors = passing.Take(_projector.RayCount).Span;
        _hardening.RayErrors(_estimate, errors);
        _wholeProjector.Reconstruct(errors, whole);
    }

    /// <summary>Fits the hardening model alone.</summary>
    public void FitHardening()
    {
        foreach (var edgeHu in (ReadOnlySpan<float>)[160, 50, 20, 10])
        {
            Refit(edgeHu, EdgePenalty.Linear);
        }
    }

    public void Improve(Pass pass)
    {
        using var passing = new Workspace();
        Span<float> Rays() => passing.Take(_projector.RayCount).Span;
        Span<float> residual = Rays(), previous = Rays(), preconditioned = Rays(), direction = Rays(), held = Rays();
        Span<float> errors = _estimate.RayErrors.Span, image = _estimate.Image.Span, force = _force.Span, streaks = _streaks.Span;
        TensorPrimitives.Add(_hardening.Path, ShortestPath, held);
        TensorPrimitives.Reciprocal(held, held);
        SetPenalty(_prior, pass.Trust, held, LevelOfErrors, 1, 0);
        var progress = 0f;
        for (var iteration = 0; iteration < pass.Iterations; iteration++)
        {
            if (iteration % RefitEvery == RefitEvery - 1)
            {
                Refit(pass.EdgeAt(iteration), pass.Penalty);
            }

            _roughness.Linearize(image, pass.EdgeAt(iteration), pass.Penalty, pass.LevelWeight, force);
            if (iteration % 3 == 0)
            {
                _factors.SetFactors(_prior, _curvature, _roughness.MeanWeight);
            }

            _projector.Correlate(force, residual);
            _prior.Multiply(errors, held);
            TensorPrimitives.Subtract(residual, held, residual);
            _factors.Solve(residual, preconditioned);

            // Polak and Ribière's rule, which restarts by itself when the weights have moved.
            var fresh = TensorPrimitives.Dot(preconditioned, residual);
            var keep = iteration == 0 ? 0 : Math.Max(0, (fresh - TensorPrimitives.Dot(preconditioned, previous)) / progress);
            if (!((progress = fresh) > 0))
            {
                break;
            }

            residual.CopyTo(previous);
            TensorPrimitives.MultiplyAdd(direction, keep, preconditioned, direction);
            _projector.Reconstruct(direction, streaks);
            var slope = TensorPrimitives.Dot(force, streaks) - TensorPrimitives.Dot(direction, held);
            _prior.Multiply(direction, held);
            var step = Overshoot * slope / (float)(_roughness.Curvature(streaks) + TensorPrimitives.Dot(direction, held));
            TensorPrimitives.MultiplyAdd(direction, step, errors, errors);
            TensorPrimitives.MultiplyAdd(streaks, -step, image, image);
        }
    }

    private void Refit(float edgeHu, EdgePenalty penalty)
    {
        _roughness.Linearize(Image, edgeHu, penalty, levelWeight: 0, _force.Span);
        _hardening.Refit(_estimate, _force.Span);
    }

    /// <summary>A penalty on ray errors as an integral over angle and offset, so that it means the same at any sampling.</summary>
    private void SetPenalty(Pentadiagonal penalty, float weight, ReadOnlySpan<float> scale, float level, float slope, float curvature)
    {
        var spacing = (float)_geometry.ChannelMm;
        weight *= MathF.PI / _geometry.Views * spacing;
        penalty.SetPenalty(_runStarts, scale, weight * level, weight * slope / MathF.Pow(spacing, 2), weight * curvature / MathF.Pow(spacing, 4));
    }
}
