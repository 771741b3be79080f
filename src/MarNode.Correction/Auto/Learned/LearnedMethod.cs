using MarNode.Correction.Catalog;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>
/// Physics and a network, twice in turn. The first network outlines the metal and blends the physical estimates into a
/// prior image. The rays through metal are fitted to that prior and to those of the neighbouring slices, and the second
/// network makes the tissue from all of them. In a volume, the third removes what a helix has left.
/// </summary>
internal sealed class LearnedMethod(Network first, Network second, SpokeNetwork third)
{
    private static object? _loading;

    /// <summary>The networks that ship with the program, loaded when first needed. A failure is not kept, so mended files are noticed.</summary>
    public static LearnedMethod Installed => LazyInitializer.EnsureInitialized(ref field, ref _loading, () => Load(Weights.Folder));

    /// <summary>It makes the <see cref="Draft"/>s.</summary>
    public Network First => first;

    /// <exception cref="PipelineException">The weights or the runtime are missing or damaged.</exception>
    public static LearnedMethod Load(string folder)
    {
        var weights = Weights.Read(folder);
        try
        {
            return new(new(weights[0], NetworkLayout.First), new(weights[1], NetworkLayout.Second), new(weights[2]));
        }
        catch (Exception problem) when (problem.GetBaseException() is DllNotFoundException or BadImageFormatException)
        {
            throw new PipelineException(
                "ONNX Runtime, which runs the network, cannot be loaded. Install MarNode again (on Windows, also the Visual C++ runtime), "
                + "or give pipeline 'auto' the option Network=off.");
        }
    }

    /// <summary>Corrects the body of a draft that has its <see cref="Draft.Input"/>.</summary>
    public Corrected Correct(Draft draft, Surroundings around)
    {
        using var space = new Workspace();
        var refined = new Refinement(draft, around, second, space);
        var (slice, output, image) = (draft.Body, refined.Output, refined.Tissue);
        if (SpokeNetwork.Serves(around))
        {
            var streaks = space.Take(image.Pixels.Length).Span;
            third.Draw(new SpokeInput(draft, around, refined, space), streaks);
            refined.Remove(streaks);
        }

        MeasuredRim.Restore(draft, around, output.Metal, image);
        var metal = MetalInsertion.Apply(slice, output.Metal, image);
        if (draft.Source.Metal.IsEmpty)
        {
            MildSlices.Bound(slice, image);
        }

        return new Corrected(image, "corrected with the network", metal) { Estimate = NetworkRegions.Estimate(slice, output, image, metal) };
    }
}
