using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>The second network's work on a draft. A slice without metal goes past it, and keeps its own pixels.</summary>
internal sealed class Refinement
{
    /// <param name="draft">It must have its <see cref="Draft.Input"/>.</param>
    /// <param name="around">Its neighbours.</param>
    /// <param name="second">The network.</param>
    /// <param name="space">It must outlive this.</param>
    public Refinement(Draft draft, Surroundings around, Network second, Workspace space)
    {
        var slice = draft.Body;
        (Input, Output, Tissue) = (new RefinedInput(draft, around, space), draft.Prior, slice.Image.Clone());
        if (draft.Source.Metal.IsEmpty)
        {
            return;
        }

        Output = second.Run(Input.Planes, slice.Grid, Input.SizesMm, space);

        // Both outline the metal. With the mean, one of them alone cannot cut a piece off.
        TensorPrimitives.Lerp<float>(Output.Metal, draft.Prior.Metal, 0.5f, Output.Metal);
        MildSlices.Shrink(slice, Input, Output);
        TensorPrimitives.Add(Output.TissueHu, Attenuation.Water, Tissue.Pixels);
        new ChangeLimit(slice, draft.Input!, around.IsEmpty ? null : Input, space).Apply(Tissue.Pixels);
    }

    public RefinedInput Input { get; }

    public NetworkOutput Output { get; }

    /// <summary>The network's tissue within its <see cref="ChangeLimit"/>, on the <see cref="Attenuation"/> scale.</summary>
    public Image Tissue { get; }

    /// <summary>Takes more streaks from both forms of the tissue. No pixel becomes darker than air by that.</summary>
    public void Remove(ReadOnlySpan<float> streaksHu)
    {
        Span<float> tissue = Tissue.Pixels, unlimited = Output.TissueHu;
        for (var i = 0; i < tissue.Length; i++)
        {
            var streak = Math.Min(streaksHu[i], Math.Max(tissue[i] - ChangeLimit.Darkest, 0));
            tissue[i] -= streak;
            unlimited[i] -= streak;
        }
    }
}
