using System.Numerics;
using MarNode.Tomography;

namespace MarNode.Validation.Anatomy;

internal enum SiteKind
{
    /// <summary>The middles of the two femoral heads. The size is their radius.</summary>
    Hips,

    /// <summary>For each pedicle, where a screw enters and where it ends. The size is the screws' diameter.</summary>
    Vertebra,

    /// <summary>The middles of the crowns.</summary>
    Teeth,

    /// <summary>Places in the fat along the great vessels, where lymph nodes are clipped.</summary>
    Vessels,

    /// <summary>Places in the organ behind the bladder, where markers guide radiotherapy.</summary>
    PelvicOrgan,
}

/// <summary>Anatomy that has been recognised in a slice, and where a surgeon would put hardware in it.</summary>
/// <param name="Kind">It says what the places and the size are.</param>
/// <param name="Places">In millimetres from the slice's middle, towards the patient's left and back.</param>
/// <param name="SizeMm">0 if the kind has none.</param>
/// <param name="Clarity">Of neighbouring slices, the one with the highest shows it best.</param>
internal sealed record Site(SiteKind Kind, Vector2[] Places, float SizeMm, float Clarity)
{
    /// <summary>The finders would rather miss a site than take other anatomy for one.</summary>
    /// <param name="hu">A transverse slice without padding, with the patient's left to the right and the back at the bottom.</param>
    public static IEnumerable<Site> In(Image hu)
    {
        if (Section.Of(hu) is not { } section)
        {
            return [];
        }

        var hips = HipFinder.Find(section);
        var vertebra = hips is null ? SpineFinder.Find(section) : null;
        Site?[] sites = [hips, vertebra, TeethFinder.Find(section), SoftSites.InPelvis(section, hips),
            SoftSites.AlongVessels(section, vertebra)];
        return sites.OfType<Site>();
    }
}
