using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>What physics can say about a slice, as the <see cref="Plane"/>s that the network reads.</summary>
internal sealed class NetworkInput
{
    public const int PlaneCount = (int)Plane.Envelope + 1;

    /// <summary>The network halves its image four times, so the sides must be multiples of this.</summary>
    public const int SideStep = 16;

    /// <summary>With a prior, more rays can be put in doubt: those that graze an edge cast the finest streaks.</summary>
    private const double RefinedTracePixels = 2;

    private const double EnvelopeSigmaPixels = 3;

    /// <summary>Higher values of an extended scale are cut here, so that both kinds of scale look alike.</summary>
    private const float TwelveBitCeilingHu = 3071;

    /// <summary>A clipped pixel that the solver lifts this far above air lies under a dark streak.</summary>
    private const float BuriedAbove = 100;

    /// <summary>The RMS of the hardening streaks for which <see cref="SolverPass.Mend"/> holds the rays best.</summary>
    private const double UsualHardeningHu = 25;

    private readonly MaskedSlice _slice;

    /// <summary>The solver's last image. Unlike the planes, it differs from the scan by ray errors alone.</summary>
    private readonly Memory<float> _solved;

    /// <param name="slice">The body, cropped to multiples of <see cref="SideStep"/>.</param>
    /// <param name="space">It must outlive the planes.</param>
    public NetworkInput(MaskedSlice slice, Workspace space)
    {
        _slice = slice;
        Planes = space.Take(PlaneCount * slice.Image.Pixels.Length);
        _solved = space.Take(slice.Image.Pixels.Length);
        using var passing = new Workspace();
        var solver = new RaySolver(slice, passing);
        slice.Image.Pixels.CopyTo(this[Plane.Scan]);
        Solve(solver);

        var best = this[Plane.Best];
        best.Extrapolate(Hidden());
        var prior = TissuePrior.Classify(new Image(slice.Grid, best.ToArray()), slice.Metal);
        new TraceInpainter(slice, solver.Geometry, solver.Trace).Apply(solver.Image, prior.Pixels, this[Plane.Inpainted]);
        foreach (var plane in (ReadOnlySpan<Plane>)[Plane.Hardening, Plane.Mended, Plane.Replaced])
        {
            this[plane].CopyFrom(best, slice.Unreadable);
        }

        var images = Planes.Span[..((int)Plane.Kind * slice.Image.Pixels.Length)];
        TensorPrimitives.Subtract(images, Attenuation.Water, images);
        slice.Clipped.Or(slice.Padding).Paint(this[Plane.Kind], -1);
        slice.Metal.Or(slice.Fringes).Paint(this[Plane.Kind], 1);
        MetalShadow.Of(solver.Trace, solver.Geometry, slice.Grid, this[Plane.Shadow]);
        MeasureEnvelope();
    }

    /// <summary>All planes, one after the other.</summary>
    public Memory<float> Planes { get; }

    public Span<float> this[Plane plane] => Planes.Span.Slice((int)plane * _slice.Image.Pixels.Length, _slice.Image.Pixels.Length);

    /// <summary>
    /// Takes the first network's answer for the best estimate, and passes it through the rays again. That spreads what the network saw
    /// in one place along each streak, and reaches the streaks of metal that is too thin for the threshold.
    /// </summary>
    public void Refine(NetworkOutput first)
    {
        using var space = new Workspace();
        var slice = _slice.WithMoreMetal(first.Metal.Above(_slice.Grid.Width, 0.5f));
        var prior = space.Take(first.TissueHu.Length).Span;
        TensorPrimitives.Add(first.TissueHu, Attenuation.Water, prior);
        var solver = new RaySolver(slice, space, RefinedTracePixels);
        solver.Approach(_solved.Span, prior, SolverPass.FollowPrior);

        this[Plane.Best].CopyTo(this[Plane.Replaced]);
        first.TissueHu.CopyTo(this[Plane.Best]);
        TensorPrimitives.Subtract(solver.Image, Attenuation.Water, this[Plane.Inpainted]);
        foreach (var plane in (ReadOnlySpan<Plane>)[Plane.Hardening, Plane.Mended, Plane.Replaced])
        {
            this[plane].CopyFrom(first.TissueHu, _slice.Unreadable);
        }

        this[Plane.Inpainted].CopyFrom(first.TissueHu, slice.Unreadable);
        _slice.Metal.Or(_slice.Fringes).Paint(this[Plane.Kind], 0.5f);
        TensorPrimitives.MultiplyAdd(first.Metal, 0.5f, this[Plane.Kind], this[Plane.Kind]);
        MeasureEnvelope();
    }

    /// <summary>The passes are cut short: the networks and the second fit finish their work in less time.</summary>
    private void Solve(RaySolver solver)
    {
        solver.FitHardening();
        solver.Image.CopyTo(this[Plane.Hardening]);
        solver.Improve(SolverPass.Mend with { Iterations = 3, Trust = SolverPass.Mend.Trust * Mildness(solver.Image) });
        solver.Image.CopyTo(this[Plane.Mended]);
        solver.Improve(SolverPass.Probe with { Iterations = 2 });
        solver.Improve(SolverPass.Replace with { Iterations = 2 });
        solver.Image.CopyTo(this[Plane.Replaced]);
        solver.Improve(SolverPass.RestoreEdges with { Iterations = 4 });
        solver.Image.CopyTo(this[Plane.Best]);
        solver.Image.CopyTo(_solved.Span);
    }

    /// <summary>
    /// How much more firmly than usual to hold the rays. Where hardening is mild, so are their other errors, and freeing them would
    /// remove more of the patient's own noise and anatomy than streaks.
    /// </summary>
    private float Mildness(ReadOnlySpan<float> withoutHardening) =>
        (float)Math.Clamp(UsualHardeningHu / _slice.Readable.RmsBetween(_slice.Image.Pixels, withoutHardening), 0.02, 50);

    /// <summary>The unreadable pixels that need a value from their neighbours. A clipped one that no dark streak crosses is simply air.</summary>
    private Mask Hidden()
    {
        var buried = _solved.Span.Above(_slice.Grid.Width, BuriedAbove);
        return _slice.Unreadable.And(_slice.Readable.Dilate(1).Or(_slice.Rimmed).Or(buried)).Except(_slice.Padding);
    }

    private void MeasureEnvelope()
    {
        using var space = new Workspace();
        var envelope = this[Plane.Envelope];
        var doubt = space.Take(envelope.Length).Span;
        TensorPrimitives.Min(this[Plane.Scan], TwelveBitCeilingHu, envelope);
        TensorPrimitives.Subtract(envelope, this[Plane.Best], envelope);
        TensorPrimitives.Abs(envelope, envelope);
        TensorPrimitives.Subtract(this[Plane.Best], this[Plane.Inpainted], doubt);
        TensorPrimitives.Abs(doubt, doubt);
        TensorPrimitives.Add(envelope, doubt, envelope);
        _slice.Padding.Paint(envelope, 0);
        GaussianFilter.Apply(envelope, _slice.Grid.Width, EnvelopeSigmaPixels, envelope);
    }
}
