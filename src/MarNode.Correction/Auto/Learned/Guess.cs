using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>What a slice tells its neighbours, on its whole grid. Without metal, that is its own pixels.</summary>
internal sealed class Guess(MetalSlice slice)
{
    /// <summary>On the <see cref="Attenuation"/> scale, like <see cref="Tissue"/>.</summary>
    public Image Scan { get; } = slice.Image;

    public Image Tissue { get; private init; } = slice.Image;

    /// <inheritdoc cref="NetworkOutput.Metal"/>
    public Image? Metal { get; private init; }

    /// <summary>The first network's answer, or null if it has given none.</summary>
    public static Guess? Of(Draft draft)
    {
        if (draft.Input is null)
        {
            return null;
        }

        using var space = new Workspace();
        var tissue = space.TakeUnset(draft.Prior.TissueHu.Length).Span;
        TensorPrimitives.Add(draft.Prior.TissueHu, Attenuation.Water, tissue);
        tissue.CopyFrom(draft.Body.Image.Pixels, draft.Body.Padding);
        var guess = new Guess(draft.Source) { Tissue = draft.Source.Image.Clone(), Metal = new Image(draft.Source.Image.Grid) };
        draft.Window.Paste(tissue, guess.Tissue);
        draft.Window.Paste(draft.Prior.Metal, guess.Metal);
        return guess;
    }
}
