using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>
/// Total-variation sinogram inpainting: finds the errors of the rays through metal whose removal leaves the image with the least
/// <see cref="TotalVariation"/>. The method is iteratively reweighted least squares, with one step of preconditioned conjugate
/// gradients for each set of weights. Only readable pixels count, so neither the clipped metal nor a clipped streak can mislead it.
/// </summary>
internal sealed class RaySolver
{
    /// <summary>The weights of a reweighted step overstate the curvature, so the step may be longer than they say.</summary>
    private const float Overshoot = 1.2f;

    /// <summary>A refit costs about an iteration, and the hardening changes little between two.</summary>
    private const int RefitEvery = 4;

    /// <summary>The preconditioner need only be roughly right.</summary>
    private const int RefactorEvery = 3;

    /// <summary>Channels are finer than pixels, because the finest streaks and the metal's outline are. More views gain under 2%.</summary>
    private const double ChannelPixels = 0.8, ViewsPerPixel = 1.25;

    /// <summary>Beyond the image's diagonal, so that the filter's reach stays on the detector.</summary>
    private const int SpareChannels = 48;

    /// <summary>Rays that pass this close to the metal are in doubt too.</summary>
    private const double TracePixels = 1.5;

    /// <summary>Keeps the trust in rays that only graze the metal finite.</summary>
    private const float ShortestPath = 0.2f;

    /// <summary>Ray errors are held mainly by their slope across the detector, as a wide error makes a fainter streak than a narrow one.</summary>
    private const float LevelOfErrors = 0.02f;

    private readonly MaskedSlice _slice;
    private readonly Workspace _space;
    private readonly TraceProjector _projector;
    private readonly int[] _runStarts;
    private readonly TotalVariation _variation;
    private readonly Pentadiagonal _curvature, _prior, _factors;
    private readonly Estimate _estimate;
    private readonly Memory<float> _gradient, _streaks;
    private HardeningModel? _hardening;

    /// <param name="slice">The slice.</param>
    /// <param name="space">It must outlive the solver.</param>
    /// <param name="doubted">The rays through these pixels are in doubt, if not the usual ones. More of them can also imitate more anatomy.</param>
    public RaySolver(MaskedSlice slice, Workspace space, Mask? doubted = null)
    {
        (_slice, _space) = (slice, space);
        var grid = slice.Grid;
        var views = (int)(Math.Max(grid.Width, grid.Height) * ViewsPerPixel / TraceProjector.CoarseViews + 8) * TraceProjector.CoarseViews;
        Geometry = new ParallelGeometry(views, (int)(double.Hypot(grid.Width, grid.Height) / ChannelPixels) + SpareChannels, ChannelPixels);
        Trace = MetalTrace.Of(doubted ?? slice.Metal.Dilate(TracePixels), Geometry.CreateProjector(grid));
        _projector = new TraceProjector(Geometry, grid, Trace);
        _runStarts = [.. _projector.Runs.Select(run => run.First)];
        _variation = new TotalVariation(slice.Readable, slice.Rimmed.Holes(), space);

        var (rays, pixels) = (_projector.RayCount, slice.Image.Pixels.Length);
        _curvature = new Pentadiagonal(rays, space);
        _prior = new Pentadiagonal(rays, space);
        _factors = new Pentadiagonal(rays, space);
        _gradient = space.TakeUnset(pixels);
        _streaks = space.TakeUnset(pixels);
        _estimate = new Estimate(new float[HardeningCurves.Count], space.Take(rays), space.Take(pixels));
        slice.Image.Pixels.CopyTo(_estimate.Image);

        // The cost grows with the cube of a streak's frequency; this square and fourth power are close enough to precondition.
        using var passing = new Workspace();
        var ones = passing.Take(rays).Span;
        ones.Fill(1);
        SetPenalty(_curvature, 1 / MathF.Tau, ones, 0, 0.25f, 0.8f);
    }

    public ParallelGeometry Geometry { get; }

    /// <summary>The rays whose errors are sought.</summary>
    public Mask Trace { get; }

    /// <summary>The slice without the streaks, as estimated so far.</summary>
    public ReadOnlySpan<float> Image => _estimate.Image.Span;

    /// <summary>Fits the hardening model alone. Later passes hold the rays to it, and refit it as they go.</summary>
    public void FitHardening()
    {
        _hardening = new HardeningModel(_slice, _projector, _variation, _space);
        foreach (var edgeHu in (ReadOnlySpan<float>)[160, 50, 20, 10])
        {
            Refit(_hardening, edgeHu, EdgePenalty.Linear);
        }
    }

    /// <summary>
    /// Starts from another estimate, and lowers the total variation of its difference from a prior image (as PICCS does: Chen et al. 2008).
    /// Edges that the prior holds then cost nothing, so the solver gains nothing by erasing them.
    /// </summary>
    public void Approach(ReadOnlySpan<float> start, ReadOnlySpan<float> prior, SolverPass pass)
    {
        var image = _estimate.Image.Span;
        TensorPrimitives.Subtract(start, prior, image);
        Improve(pass);
        TensorPrimitives.Add(image, prior, image);
    }

    public void Improve(SolverPass pass)
    {
        using var passing = new Workspace();
        Span<float> Rays() => passing.Take(_projector.RayCount).Span;
        Span<float> residual = Rays(), previous = Rays(), preconditioned = Rays(), direction = Rays(), held = Rays();
        Span<float> errors = _estimate.RayErrors.Span, image = _estimate.Image.Span, gradient = _gradient.Span, streaks = _streaks.Span;
        _hardening?.Path.CopyTo(held);
        TensorPrimitives.Add(held, ShortestPath, held);
        TensorPrimitives.Reciprocal(held, held);
        SetPenalty(_prior, pass.Trust, held, LevelOfErrors, 1, 0);
        var progress = 0f;
        for (var iteration = 0; iteration < pass.Iterations; iteration++)
        {
            if (_hardening is not null && iteration % RefitEvery == RefitEvery - 1)
            {
                Refit(_hardening, pass.EdgeAt(iteration), pass.Penalty);
            }

            _variation.Linearize(image, pass.EdgeAt(iteration), pass.Penalty, pass.LevelWeight, gradient);
            if (iteration % RefactorEvery == 0)
            {
                _factors.SetFactors(_prior, _curvature, _variation.MeanWeight);
            }

            _projector.Correlate(gradient, residual);
            _prior.Multiply(errors, held);
            TensorPrimitives.Subtract(residual, held, residual);
            _factors.Solve(residual, preconditioned);

            // Polak and Ribière's rule, which restarts by itself when the weights have moved.
            var fresh = TensorPrimitives.Dot(preconditioned, residual);
            var keep = iteration == 0 ? 0 : Math.Max(0, (fresh - TensorPrimitives.Dot(preconditioned, previous)) / progress);
            progress = fresh;
            if (!(progress > 0))
            {
                break;
            }

            residual.CopyTo(previous);
            TensorPrimitives.MultiplyAdd(direction, keep, preconditioned, direction);
            _projector.Reconstruct(direction, streaks);
            var slope = TensorPrimitives.Dot(gradient, streaks) - TensorPrimitives.Dot(direction, held);
            _prior.Multiply(direction, held);
            var step = Overshoot * slope / (float)(_variation.Curvature(streaks) + TensorPrimitives.Dot(direction, held));
            TensorPrimitives.MultiplyAdd(direction, step, errors, errors);
            TensorPrimitives.MultiplyAdd(streaks, -step, image, image);
        }
    }

    private void Refit(HardeningModel hardening, float edgeHu, EdgePenalty penalty)
    {
        _variation.Linearize(Image, edgeHu, penalty, levelWeight: 0, _gradient.Span);
        hardening.Refit(_estimate, _gradient.Span);
    }

    /// <summary>A penalty on ray errors as an integral over angle and offset, so that it means the same at any sampling.</summary>
    private void SetPenalty(Pentadiagonal penalty, float weight, ReadOnlySpan<float> scale, float level, float slope, float curvature)
    {
        var spacing = (float)Geometry.ChannelMm;
        weight *= MathF.PI / Geometry.Views * spacing;
        penalty.SetPenalty(_runStarts, scale, weight * level, weight * slope / MathF.Pow(spacing, 2), weight * curvature / MathF.Pow(spacing, 4));
    }
}
