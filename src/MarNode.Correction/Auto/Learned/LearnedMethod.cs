using System.Numerics.Tensors;
using MarNode.Correction.Catalog;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>
/// Physics and a network, twice in turn. The first network outlines the metal and blends the physical estimates into a prior image.
/// The rays through metal are fitted to that prior, and the second network makes the final image from both.
/// </summary>
internal sealed class LearnedMethod(Network first, Network second)
{
    private static object? _loading;

    /// <summary>The networks that ship with the program, loaded when first needed. A failure is not kept, so mended files are noticed.</summary>
    public static LearnedMethod Installed => LazyInitializer.EnsureInitialized(ref field, ref _loading, () => Load(Weights.Folder));

    /// <exception cref="PipelineException">The weights or the runtime are missing or damaged.</exception>
    public static LearnedMethod Load(string folder)
    {
        var weights = Weights.Read(folder);
        try
        {
            return new LearnedMethod(new Network(weights[0]), new Network(weights[1]));
        }
        catch (Exception problem) when (problem.GetBaseException() is DllNotFoundException or BadImageFormatException)
        {
            throw new PipelineException(
                "ONNX Runtime, which runs the network, cannot be loaded. Install MarNode again (on Windows, also the Visual C++ runtime), "
                + "or give pipeline 'auto' the option Network=off.");
        }
    }

    /// <param name="slice">The body, cropped to multiples of <see cref="NetworkInput.SideStep"/>.</param>
    public Corrected Correct(MaskedSlice slice)
    {
        using var space = new Workspace();
        var input = new NetworkInput(slice, space);
        var limit = new ChangeLimit(slice, input, space);
        var output = Infer(slice, input, space);
        MildSlices.Shrink(slice, input, output);

        var image = new Image(slice.Grid);
        TensorPrimitives.Add(output.TissueHu, Attenuation.Water, image.Pixels);
        limit.Apply(image.Pixels);
        var metal = MetalInsertion.Apply(slice, output.Metal, image);
        return new Corrected(image, "corrected with the network", metal) { Estimate = NetworkRegions.Estimate(slice, output, image, metal) };
    }

    /// <summary>The networks' answer, before any limit. The input is refined on the way.</summary>
    public NetworkOutput Infer(MaskedSlice slice, NetworkInput input, Workspace space)
    {
        var prior = first.Run(input.Planes, slice.Grid, slice.PixelMm, space);
        input.Refine(prior);
        var output = second.Run(input.Planes, slice.Grid, slice.PixelMm, space);

        // Both outline the metal. With the mean, one of them alone cannot cut a piece off.
        TensorPrimitives.Lerp<float>(output.Metal, prior.Metal, 0.5f, output.Metal);
        return output;
    }
}
