using System.Numerics.Tensors;
using MarNode.Correction.Outlining;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>Reads the implant and the doubtful tissue from the network's outline and from its estimate of its own error.</summary>
internal static class NetworkRegions
{
    private const float ImplantFrom = 0.75f;

    private const float DoubtfulAboveHu = 38;

    /// <param name="slice">The slice.</param>
    /// <param name="output">The networks' answer.</param>
    /// <param name="corrected">The final image, with its metal.</param>
    /// <param name="kept">The bright pixels that have the scan's values.</param>
    public static RegionEstimate Estimate(MaskedSlice slice, NetworkOutput output, Image corrected, Mask kept)
    {
        var implant = output.Metal.Above(slice.Grid.Width, ImplantFrom);

        // What stays in the image as metal is outlined, even where the network doubts all of it.
        foreach (var patch in Components.Of(kept.And(slice.Metal)).Where(runs => runs.Sum(implant.CountIn) == 0))
        {
            implant.Add(patch);
        }

        // The final image departs from the network's tissue where a limit held it back, and where glare came back with the metal.
        using var space = new Workspace();
        var errorHu = space.Take(corrected.Pixels.Length).Span;
        TensorPrimitives.Subtract(corrected.Pixels, output.TissueHu, errorHu);
        TensorPrimitives.Subtract(errorHu, Attenuation.Water, errorHu);
        TensorPrimitives.Abs(errorHu, errorHu);
        TensorPrimitives.Max<float>(errorHu, output.ErrorHu, errorHu);
        implant.Paint(errorHu, 0);
        GaussianFilter.Apply(errorHu, slice.Grid.Width, 1, errorHu);
        return new RegionEstimate(implant, errorHu.Above(slice.Grid.Width, DoubtfulAboveHu));
    }
}
