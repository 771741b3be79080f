using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction;

/// <summary>A slice with metal, as an image and as a virtual or measured sinogram, both on the <see cref="Attenuation"/> scale.</summary>
internal sealed class MetalScan
{
    private Sinogram? _sinogram;
    private Mask? _trace;
    private StreakMeter? _streaks;

    /// <param name="slice">The uncorrected slice.</param>
    /// <param name="metal">Its metal.</param>
    /// <param name="projector">The geometry of the sinogram.</param>
    /// <param name="measured">What the scanner measured, or null to project the slice.</param>
    public MetalScan(CtSlice slice, Mask metal, Projector projector, Sinogram? measured = null)
    {
        (Slice, Metal, Projector, _sinogram) = (slice, metal, projector, measured);
        Image = Attenuation.FromHu(slice.Hu);
        if (slice.Padding is not null)
        {
            Image.Fill(slice.Padding, Attenuation.Air);
        }
    }

    public CtSlice Slice { get; }

    /// <summary>The uncorrected image, with padding as air.</summary>
    public Image Image { get; }

    public Mask Metal { get; }

    public Projector Projector { get; }

    /// <summary>The slices on either side, nearest first and made on demand. Only measured scans have them.</summary>
    public IEnumerable<MetalScan> Neighbours { get; init; } = [];

    public Sinogram Sinogram => _sinogram ??= Project(Image);

    /// <summary>The rays that cross the metal or its blurred rim.</summary>
    public Mask Trace => _trace ??= MetalTrace.Of(Metal.Dilate(MetalTrace.RimPixels), Projector);

    public StreakMeter Streaks => _streaks ??= new StreakMeter(Image, Metal);

    public Sinogram Project(Image image) => Projector.Project(image);

    /// <summary>The image of a repaired sinogram. Only the change is reconstructed, so that the rest keeps its sharpness.</summary>
    public Image Reconstruct(Sinogram repaired) => Image + Projector.Reconstruct(repaired - Sinogram);

    /// <summary>A corrected image in HU, with the metal and the padding put back.</summary>
    public Image ToHu(Image corrected, Mask? metal = null)
    {
        var hu = Attenuation.ToHu(corrected);
        hu.CopyFrom(Slice.Hu, metal ?? Metal);
        if (Slice.Padding is not null)
        {
            hu.CopyFrom(Slice.Hu, Slice.Padding);
        }

        return hu;
    }
}
