using MarNode.Correction.Outlining;
using MarNode.Tomography;

namespace MarNode.Correction;

/// <summary>A corrected slice, with its metal and its padding as they were.</summary>
/// <param name="Hu">The pixels, neither rounded nor limited to the stored range.</param>
/// <param name="Action">What was done, in a few words.</param>
/// <param name="StreaksBeforeHu">The streak level of the source.</param>
/// <param name="StreaksAfterHu">The streak level of the result.</param>
public sealed record SliceCorrection(Image Hu, string Action, double StreaksBeforeHu, double StreaksAfterHu)
{
    /// <summary>The metal and the uncertain tissue. Null without metal, and for a monochromatic image.</summary>
    public SliceRegions? Regions { get; init; }

    /// <summary>The pipeline and the options that ran, where they are not its <see cref="Pipeline.Settings"/>.</summary>
    public string? Settings { get; init; }
}
