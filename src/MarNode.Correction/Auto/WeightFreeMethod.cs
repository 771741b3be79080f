using System.Numerics.Tensors;
using MarNode.Correction.Steps;

namespace MarNode.Correction.Auto;

/// <summary>Estimates the errors of the rays through metal with growing freedom, and keeps each estimate only where it proves itself.</summary>
internal static class WeightFreeMethod
{
    /// <summary>Null if no estimate passed anywhere.</summary>
    public static Corrected? Correct(Scene scene)
    {
        using var space = new Workspace();
        var verdict = new Verdict(scene, space);
        Solve(scene, verdict);
        if (verdict.IsEmpty)
        {
            return null;
        }

        var streaks = space.Take(scene.Image.Pixels.Length).Span;
        TensorPrimitives.Subtract(scene.Image.Pixels, verdict.Holder, streaks);
        var (image, metal) = Finish.Apply(scene, streaks);
        return new Corrected(image, verdict.Summary, metal);
    }

    private static void Solve(Scene scene, Verdict verdict)
    {
        using var space = new Workspace();
        var solver = new RaySolver(scene, space);
        var referee = new Referee(scene, space);

        // The hardening model cannot imitate anatomy, so it stands unless it does harm. The bolder estimates must show a gain.
        solver.FitHardening();
        verdict.Accept("hardening removed", solver, referee.Smoother(verdict.Holder, solver.Image, doubt: -0.03f, proof: -0.005f));

        solver.Improve(Pass.Mend);
        verdict.Accept("rays mended", solver, referee.Smoother(verdict.Holder, solver.Image, doubt: 0.04f, proof: 0.12f));

        solver.Improve(Pass.Probe);
        if (TensorPrimitives.Max(referee.StillDark(verdict.Holder, solver.Image).Pixels) > 0)
        {
            solver.Improve(Pass.Replace);
            solver.Improve(Pass.RestoreEdges);
            solver.Improve(Pass.Level);
            verdict.Accept("rays replaced", solver, referee.Smoother(verdict.Holder, solver.Image, doubt: 0.02f, proof: 0.08f), referee.StillDark(verdict.Holder, solver.Image));
        }
    }
}
