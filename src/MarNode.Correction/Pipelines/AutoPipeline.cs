using System.Numerics.Tensors;
using MarNode.Correction.Auto;
using MarNode.Correction.Catalog;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Pipelines;

/// <summary>Estimates the errors of the rays through metal with growing freedom, and keeps each estimate only where it proves itself.</summary>
internal sealed class AutoPipeline : Pipeline
{
    private static readonly Pass Mend = new(Trust: 5e-3f, Iterations: 6, EdgePenalty.Linear, EdgeHu: 10, FirstEdgeHu: 10, LevelWeight: 0);
    private static readonly Pass Probe = new(Trust: 1e-5f, Iterations: 3, EdgePenalty.Linear, EdgeHu: 200, FirstEdgeHu: 1000, LevelWeight: 0.05f);
    private static readonly Pass Replace = Probe with { Iterations = 4, EdgeHu = 10, FirstEdgeHu = 100 };
    private static readonly Pass RestoreEdges = new(Trust: 1.7e-4f, Iterations: 6, EdgePenalty.Logarithmic, EdgeHu: 20, FirstEdgeHu: 50, LevelWeight: 0.015f);

    public static PipelineDefinition Definition { get; } = new("auto", "Corrects each region only as much as it needs, and checks its own result.", [], _ => new AutoPipeline());

    internal override Corrected Correct(MetalScan scan)
    {
        var scene = Scene.Of(scan);
        var body = scene.AroundBody();
        if (body.Readable.Erode(1).IsEmpty || Math.Min(body.Grid.Width, body.Grid.Height) < 3)
        {
            return new Corrected(scan.Image, "unchanged: no tissue to judge streaks by");
        }

        using var space = new Workspace();
        var verdict = new Verdict(scene, body, space);
        Solve(scene, body, verdict);
        var (pixels, metal) = Finish.Apply(scene, verdict.Streaks);
        var corrected = new Image(scan.Image.Grid, pixels.Pixels);
        return !verdict.IsEmpty && scan.Streaks.Measure(corrected) < scan.Streaks.Before
            ? new Corrected(corrected, verdict.Summary, metal)
            : new Corrected(scan.Image, "unchanged: no correction lowered the streaks");
    }

    private static void Solve(Scene scene, Scene body, Verdict verdict)
    {
        using var space = new Workspace();
        var (solver, referee) = (new RaySolver(body, scene.Grid, space), new Referee(body, space));

        // The hardening model cannot imitate anatomy, so it stands unless it does harm. The bolder estimates must show a gain.
        solver.FitHardening();
        verdict.Accept("hardening removed", solver, referee.Smoother(verdict.Holder, solver.Image, doubt: -0.03f, proof: -0.005f));

        solver.Improve(Mend);
        verdict.Accept("rays mended", solver, referee.Smoother(verdict.Holder, solver.Image, doubt: 0.04f, proof: 0.12f));

        solver.Improve(Probe);
        if (TensorPrimitives.Max(referee.StillDark(verdict.Holder, solver.Image).Pixels) > 0)
        {
            solver.Improve(Replace);
            solver.Improve(RestoreEdges);
            verdict.Accept("rays replaced", solver, referee.Smoother(verdict.Holder, solver.Image, doubt: 0.02f, proof: 0.08f), referee.StillDark(verdict.Holder, solver.Image));
        }
    }
}
