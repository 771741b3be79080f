namespace MarNode.Imaging.Outlines;

/// <summary>How both kinds of object name and show one of the two regions.</summary>
/// <param name="Number">Its ROI or segment number.</param>
/// <param name="Name">What a planning system lists.</param>
/// <param name="Description">At most 64 characters.</param>
/// <param name="Rgb">Its colour.</param>
/// <param name="Lab">The same in CIELab, scaled to 16 bits (PS3.3 C.10.7.1.1).</param>
/// <param name="In">Picks its runs.</param>
internal sealed record Region(
    int Number, string Name, string Description, double[] Rgb, double[] Lab, Func<SliceOutline, IReadOnlyList<int>> In)
{
    public static Region Metal { get; } =
        new(1, "Metal", "The implant without its bloom", [255, 120, 0], [42_935, 44_901, 51_687], outline => outline.Metal);

    public static Region Uncertain { get; } = new(
        2, "Uncertain", "The corrected value may be wrong by 100 HU or more", [255, 0, 255], [39_533, 58_142, 17_265], outline => outline.Uncertain);

    public static IReadOnlyList<Region> All { get; } = [Metal, Uncertain];

    /// <summary>The description, with a warning for whoever sees the object and not the report.</summary>
    public string Describe(IEnumerable<OutlinedImage> images) => this == Metal && images.Any(image => image.Outline is { MetalIsClipped: true })
        ? $"{Description}; HU clipped by a 12-bit scale"
        : Description;
}
