using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>What physics can say about one slice, as the first network reads it.</summary>
internal sealed class NetworkInput : NetworkPlanes
{
    /// <summary>The network halves its image four times, so the sides must be multiples of this.</summary>
    public const int SideStep = 16;

    /// <summary>A clipped pixel that the solver lifts this far above air lies under a dark streak.</summary>
    private const float BuriedAbove = 100;

    /// <summary>The RMS of the hardening streaks for which <see cref="SolverPass.Mend"/> holds the rays best.</summary>
    private const double UsualHardeningHu = 25;

    private readonly Memory<float> _solved, _hardening;

    /// <param name="slice">The body, cropped to multiples of <see cref="SideStep"/>. Without metal, every estimate is the scan.</param>
    /// <param name="space">It must outlive the planes.</param>
    public NetworkInput(MaskedSlice slice, Workspace space)
        : base(slice, NetworkLayout.First, space)
    {
        (_solved, _hardening) = (space.TakeUnset(slice.Image.Pixels.Length), space.TakeUnset(slice.Image.Pixels.Length));
        slice.Image.Pixels.CopyTo(_solved.Span);
        slice.Image.Pixels.CopyTo(_hardening.Span);
        for (var plane = Plane.Scan; plane < Plane.Kind; plane++)
        {
            slice.Image.Pixels.CopyTo(this[plane]);
        }

        if (!slice.Metal.IsEmpty)
        {
            Estimate();
        }

        var images = Planes.Span[..((int)Plane.Kind * slice.Image.Pixels.Length)];
        TensorPrimitives.Subtract(images, Attenuation.Water, images);
        TensorPrimitives.Subtract(_solved.Span, Attenuation.Water, _solved.Span);
        TensorPrimitives.Subtract(_hardening.Span, Attenuation.Water, _hardening.Span);
        slice.Clipped.Or(slice.Padding).Paint(this[Plane.Kind], -1);
        slice.Metal.Or(slice.Fringes).Paint(this[Plane.Kind], 1);
        MeasureEnvelope(Plane.Inpainted);
    }

    /// <summary>The solver's last image. Unlike the planes, it differs from the scan by ray errors alone.</summary>
    public ReadOnlySpan<float> SolvedHu => _solved.Span;

    /// <summary><see cref="Plane.Hardening"/> with the metal's rim, where a lucent line would lie, still in it.</summary>
    public ReadOnlySpan<float> HardeningHu => _hardening.Span;

    private void Estimate()
    {
        using var space = new Workspace();
        var solver = new RaySolver(Slice, space);
        Solve(solver);
        var best = this[Plane.Best];
        best.Extrapolate(Hidden());
        var prior = TissuePrior.Classify(new Image(Slice.Grid, best.ToArray()), Slice.Metal);
        new TraceInpainter(Slice, solver.Geometry, solver.Trace).Apply(solver.Image, prior.Pixels, this[Plane.Inpainted]);
        this[Plane.Hardening].CopyTo(_hardening.Span);
        Cover(best, Plane.Hardening, Plane.Mended, Plane.Replaced);
        MetalShadow.Of(solver.Trace, solver.Geometry, Slice.Grid, this[Plane.Shadow]);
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
        (float)Math.Clamp(UsualHardeningHu / Slice.Readable.RmsBetween(Slice.Image.Pixels, withoutHardening), 0.02, 50);

    /// <summary>The unreadable pixels that need a value from their neighbours. A clipped one that no dark streak crosses is simply air.</summary>
    private Mask Hidden()
    {
        var buried = _solved.Span.Above(Slice.Grid.Width, BuriedAbove);
        return Slice.Unreadable.And(Slice.Readable.Dilate(1).Or(Slice.Rimmed).Or(buried)).Except(Slice.Padding);
    }
}
