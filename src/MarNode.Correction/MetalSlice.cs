using MarNode.Correction.Outlining;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction;

/// <summary>An uncorrected slice and its metal, which may all lie elsewhere.</summary>
internal sealed class MetalSlice(CtSlice slice, Mask metal)
{
    public CtSlice Slice => slice;

    public Mask Metal { get; } = metal;

    /// <summary>The pixels on the <see cref="Attenuation"/> scale, with padding as air.</summary>
    public Image Image => field ??= Attenuation.Of(Slice);

    public StreakMeter Streaks => field ??= new StreakMeter(Image, Metal);

    /// <summary>The detector's pixels, where <see cref="Metal"/> is a closer outline.</summary>
    public Mask Detected { get; init; } = metal;

    /// <summary>Its place in a <see cref="MetalScan"/>, if its pixels are that slice's.</summary>
    public int? InScan { get; init; }

    /// <summary>
    /// The image with the reconstruction of a change to its rays. The padding has no streaks to cancel.
    /// </summary>
    public Image With(Image change)
    {
        var changed = Image + change;
        Slice.Padding?.Paint(changed.Pixels, Attenuation.Air);
        return changed;
    }

    /// <summary>A correction if there is one and it lowered the streaks, and else the slice as it is.</summary>
    public Corrected IfBetter(Corrected? corrected) =>
        corrected is { } some && Streaks.Measure(some.Image) < Streaks.Before
        ? some
        : new Corrected(Image, "unchanged: no correction lowered the streaks");

    /// <summary>A corrected image in HU, with the metal and the padding as they were.</summary>
    public SliceCorrection PutMetalBack(Corrected corrected, string name)
    {
        var kept = corrected.Metal ?? Metal;
        var hu = Attenuation.ToHu(corrected.Image);
        hu.CopyFrom(Slice.Hu, Slice.Padding is null ? kept : kept.Or(Slice.Padding));
        return new SliceCorrection(hu, corrected.Action ?? name, Streaks.Before, Streaks.Measure(corrected.Image))
        {
            Regions = RegionFinder.Find(Slice, hu, kept, corrected.Estimate),
            Settings = corrected.Settings,
        };
    }
}
