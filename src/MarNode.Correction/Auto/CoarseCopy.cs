using System.Numerics.Tensors;
using MarNode.Correction.Auto.Learned;
using MarNode.Correction.Detection;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>
/// A large image at the size that the networks were trained on. In more pixels, a dark band is wider than they can see
/// across. So the copy's correction guides the large image's own, and the two are then mixed, since they err differently.
/// </summary>
internal sealed class CoarseCopy
{
    private const int UsualSide = 512, LargeFrom = 640;

    /// <summary>This close to the metal, the copy mixes it into the tissue.</summary>
    private const double BlurPixels = 1;

    /// <summary>The copy's share in the large image's prior, and in what both results can show.</summary>
    private const float ShareOfPrior = 0.7f, ShareOfResult = 0.4f;

    private readonly ImageGrid _large, _grid;

    private CoarseCopy(ImageGrid large)
    {
        var step = Math.Max(large.Width, large.Height) / (double)UsualSide;
        _large = large;
        _grid = new ImageGrid((int)Math.Ceiling(large.Width / step), (int)Math.Ceiling(large.Height / step), large.PixelMm * step);
    }

    /// <summary>Null for an image that needs no copy.</summary>
    public static CoarseCopy? For(ImageGrid grid) => Math.Max(grid.Width, grid.Height) >= LargeFrom ? new(grid) : null;

    public CtVolume Of(CtVolume stack) => new(
        stack.PositionsMm,
        [.. stack.Metal.Select(metal => metal.PixelCount == 0 ? new SliceMetal(_grid, []) : SliceMetal.Of(Of(metal.ToMask()), _grid))],
        index => Of(stack.Read(index)));

    public MetalSlice Of(MetalSlice slice) => new(Of(slice.Slice), Of(slice.Metal));

    /// <summary>What the scanner clipped stays level, so that it is still recognised.</summary>
    public CtSlice Of(CtSlice slice)
    {
        var image = Attenuation.Of(slice);
        var (lowest, highest) = (TensorPrimitives.Min(image.Pixels), TensorPrimitives.Max(image.Pixels));
        var copy = image.Resample(_grid).Map(value => Math.Clamp(value, lowest, highest));
        copy.Fill(Share(image.AtMost(lowest), 0.95f), lowest);
        copy.Fill(Share(image.AtLeast(highest), 0.5f), highest);
        return slice with { Hu = Attenuation.ToHu(copy), Padding = slice.Padding is null ? null : Share(slice.Padding, 0.1f) };
    }

    /// <summary>Draws the prior of a large slice's draft toward the correction of its copy.</summary>
    public void Guide(Draft draft, MetalSlice copy, Corrected coarse)
    {
        if (IsByNetworks(coarse) && Guess.Of(draft) is { } guess)
        {
            var more = coarse.Image - guess.Tissue.Resample(_grid);
            more.Fill(copy.Metal.Or(coarse.Metal ?? copy.Metal).Dilate(1.5 * BlurPixels), 0);
            TensorPrimitives.MultiplyAdd(draft.Window.Cut(more.Resample(_large)).Pixels, ShareOfPrior, draft.Prior.TissueHu, draft.Prior.TissueHu);
        }
    }

    /// <param name="slice">The large slice.</param>
    /// <param name="fine">Its own correction.</param>
    /// <param name="copy">Its copy.</param>
    /// <param name="coarse">The copy's correction.</param>
    public Corrected Join(MetalSlice slice, Corrected fine, MetalSlice copy, Corrected coarse)
    {
        if (!IsByNetworks(coarse) || fine.Settings is not null)
        {
            return fine;
        }

        // The metal's edge stays as sharp as the large image has it, and what the copy's correction did not touch stays as it is.
        var touched = (coarse.Image - copy.Image).Where(hu => Math.Abs(hu) > 1e-3f).Except(Of(fine.Metal ?? slice.Metal).Dilate(BlurPixels));
        var more = coarse.Image - (fine.IsUnchanged ? copy.Image : fine.Image.Resample(_grid));
        TensorPrimitives.Multiply(more.Pixels, Blur.Gaussian(touched.Erode(1).ToImage(_grid), 0.7).Pixels, more.Pixels);
        TensorPrimitives.Multiply(more.Pixels, fine.IsUnchanged ? 1 : ShareOfResult, more.Pixels);
        return slice.IfBetter(fine with { Image = slice.With(fine.Image - slice.Image + more.Resample(_large)), Action = coarse.Action });
    }

    private static bool IsByNetworks(Corrected result) => !result.IsUnchanged && result.Settings is null;

    /// <summary>The copy's pixels of which a mask covers so much.</summary>
    private Mask Share(Mask mask, float least) => mask.ToImage(_large).Resample(_grid).AtLeast(least);

    /// <summary>No part of the metal vanishes, however thin.</summary>
    private Mask Of(Mask metal)
    {
        var copy = Share(metal, 0.5f);
        foreach (var runs in Components.Of(metal).Select(runs => Array.ConvertAll(runs, Of)).Where(runs => runs.Sum(copy.CountIn) == 0))
        {
            copy.Add(runs);
        }

        return copy;
    }

    private PixelRun Of(PixelRun run)
    {
        return new(Place(run.Y, _large.Height, _grid.Height), Column(run.Start), Column(run.End - 1) + 1);

        int Column(int x) => Place(x, _large.Width, _grid.Width);
        int Place(int place, int large, int small) => (int)((place + 0.5 - large / 2.0) * _large.PixelMm / _grid.PixelMm + small / 2.0);
    }
}
