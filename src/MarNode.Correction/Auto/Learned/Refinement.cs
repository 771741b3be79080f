using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>The second network's work on a draft. A slice without metal goes past it, and keeps its own pixels.</summary>
internal sealed class Refinement
{
    /// <summary>The fit to the rays wears thin bone down, so only what is broad and moderate in its difference counts.</summary>
    private const float BroadSigmaPixels = 4, MostDimmedHu = 120;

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
        if (around.IsEmpty)
        {
            Dim(slice, space);
        }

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

    /// <summary>
    /// The networks learned that dark bone beside metal is the worse fault, so in doubt they brighten it. Where no neighbour
    /// tells them better, the tissue is drawn toward the image that differs from the scan by ray errors alone.
    /// </summary>
    private void Dim(MaskedSlice slice, Workspace space)
    {
        var lack = space.TakeUnset(Tissue.Pixels.Length).Span;
        TensorPrimitives.Subtract(Input[Plane.Inpainted], Output.TissueHu, lack);
        Output.Metal.Above(slice.Grid.Width, MetalInsertion.KeptFrom).Or(slice.Unreadable).Paint(lack, 0);
        TensorPrimitives.Clamp(lack, -MostDimmedHu, MostDimmedHu, lack);
        GaussianFilter.Apply(lack, slice.Grid.Width, BroadSigmaPixels, lack);
        TensorPrimitives.Min(lack, 0, lack);
        TensorPrimitives.Add(Output.TissueHu, lack, Output.TissueHu);
    }
}
