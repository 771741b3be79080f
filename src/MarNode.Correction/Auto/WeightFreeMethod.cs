using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>
/// Estimates the errors of the rays through metal with growing freedom (<see cref="RaySolver"/>), keeps each estimate only where it
/// passes <see cref="CrossValidation"/>, and inpaints the <see cref="UnreadablePixels"/>.
/// </summary>
internal static class WeightFreeMethod
{
    /// <summary>Null if no estimate passed anywhere.</summary>
    public static Corrected? Correct(MaskedSlice slice)
    {
        using var space = new Workspace();
        var blend = new BlendedEstimate(slice, space);
        Solve(slice, blend);
        if (blend.IsEmpty)
        {
            return null;
        }

        var streaks = space.Take(slice.Image.Pixels.Length);
        TensorPrimitives.Subtract(slice.Image.Pixels, blend.Image, streaks.Span);
        var (image, metal) = UnreadablePixels.Apply(slice, streaks);
        return new Corrected(image, blend.Summary, metal);
    }

    private static void Solve(MaskedSlice slice, BlendedEstimate blend)
    {
        using var space = new Workspace();
        var solver = new RaySolver(slice, space);
        var validation = new CrossValidation(slice, space);
        Image Gain(float noneUpTo, float fullFrom) => validation.Smoother(blend.Image, solver.Image, noneUpTo, fullFrom);

        // The hardening model cannot imitate anatomy, so it stands unless it does harm. The freer estimates must show a gain.
        // The limits are changes in the logarithm of the gradient, so 0.04 is 4%. Lower ones remove more streaks, and more bone.
        solver.FitHardening();
        blend.Accept("mildly corrected, by removing beam hardening", solver, Gain(noneUpTo: -0.03f, fullFrom: -0.005f));

        solver.Improve(SolverPass.Mend);
        blend.Accept("moderately corrected, by adjusting the rays through metal", solver, Gain(noneUpTo: 0.04f, fullFrom: 0.12f));

        solver.Improve(SolverPass.Probe);
        if (TensorPrimitives.Max(validation.StillDark(blend.Image, solver.Image).Pixels) > 0)
        {
            solver.Improve(SolverPass.Replace);
            solver.Improve(SolverPass.RestoreEdges);
            solver.Improve(SolverPass.Level);
            var stillDark = validation.StillDark(blend.Image, solver.Image);
            var gain = Gain(noneUpTo: 0.02f, fullFrom: 0.08f);
            blend.Accept("strongly corrected, by estimating what the metal hides", solver, gain, stillDark);
        }
    }
}
