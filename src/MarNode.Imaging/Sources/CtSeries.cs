namespace MarNode.Imaging.Sources;

/// <summary>The files of one series, as their headers describe them.</summary>
public sealed class CtSeries
{
    private CtSeries(SourceFile[] all, IReadOnlySet<string> alreadyDerived, bool continues)
    {
        var files = WithoutCopies(all, alreadyDerived);
        FrameNumbering.Apply(files, alreadyDerived, continues);
        Stacks = SliceStacks.Of(files.SelectMany(file => file.Slices));
        Slices = [.. Stacks.SelectMany(stack => stack)];
        Skipped = [.. Reasons(files, file => file.WhySkipped)];
        Unreadable = [.. Reasons(files, file => file.WhyUnreadable), .. SeriesCompleteness.Defects(files)];
        WhyNotWhole = SeriesCompleteness.WhyNotWhole(files);
    }

    /// <summary>The slices that can be corrected, each once: stack after stack, each along its normal.</summary>
    public IReadOnlyList<SourceSlice> Slices { get; }

    /// <summary>Localizers, second copies, and whatever else is not to be corrected.</summary>
    public IReadOnlyList<SkippedFile> Skipped { get; }

    /// <summary>Files that may hold slices, but are damaged, cannot be decoded, or lack what the other slices have.</summary>
    public IReadOnlyList<SkippedFile> Unreadable { get; }

    internal IReadOnlyList<IReadOnlyList<SourceSlice>> Stacks { get; }

    /// <inheritdoc cref="SeriesCompleteness.WhyNotWhole"/>
    internal string? WhyNotWhole { get; }

    /// <param name="paths">The files of one series.</param>
    /// <param name="correctedToo">Whether to take reformats, and images that MarNode or the scanner has corrected, in order to measure them.</param>
    public static CtSeries Read(IReadOnlyList<string> paths, bool correctedToo = false) =>
        new([.. paths.Select(path => SourceFile.Read(path, correctedToo))], alreadyDerived: new HashSet<string>(), continues: false);

    internal static CtSeries Read(IReadOnlyList<string> paths, IReadOnlySet<string> alreadyDerived, bool continues, Action<int, Action<int>> loop)
    {
        var files = new SourceFile[paths.Count];
        loop(files.Length, index => files[index] = SourceFile.Read(paths[index], correctedToo: false));
        return new CtSeries(files, alreadyDerived, continues);
    }

    /// <summary>Some de-identifiers give all slices one UID, so a copy must also have the place and number of its original.</summary>
    private static SourceFile[] WithoutCopies(SourceFile[] files, IReadOnlySet<string> alreadyDerived)
    {
        var bestFirst = files.Index()
            .Where(file => file.Item.Slices is [{ SopInstanceUid.Length: > 0 }, ..])
            .OrderBy(file => !alreadyDerived.Contains(file.Item.Path))
            .ThenBy(file => file.Item.MayBeLossy)
            .ThenBy(file => file.Item.Path, StringComparer.Ordinal);
        var copies = bestFirst
            .GroupBy(file => (file.Item.Frames, Key(file.Item.Slices[0])), file => file.Index)
            .SelectMany(same => same.Skip(1))
            .ToHashSet();
        return [.. files.Select((file, index) => copies.Contains(index) ? AsCopy(file) : file)];

        static object Key(SourceSlice slice) =>
            (slice.Identity, slice.SopInstanceUid, slice.InstanceNumber, Math.Round(slice.PositionMm / SliceGeometry.SamePositionMm));

        static SourceFile AsCopy(SourceFile file) => new(file.Path) { WhySkipped = "it is a second copy of an image" };
    }

    private static IEnumerable<SkippedFile> Reasons(SourceFile[] files, Func<SourceFile, string?> reason) =>
        files.Where(file => reason(file) is not null).Select(file => new SkippedFile(file.Path, reason(file)!));
}
