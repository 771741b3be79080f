using MarNode.Dicom;

namespace MarNode.Imaging.Sources;

/// <summary>The files of one series, as their headers describe them.</summary>
public sealed class CtSeries
{
    private CtSeries(FileContent[] files)
    {
        Stacks = SliceStacks.Of(files.SelectMany(file => file.Slices));
        Slices = [.. Stacks.SelectMany(stack => stack)];
        Skipped = [.. files.Select(file => file.Skipped).OfType<SkippedFile>()];
        Unreadable = [.. files.Select(file => file.Unreadable).OfType<SkippedFile>()];
    }

    /// <summary>The slices that can be corrected: stack after stack, each along its normal.</summary>
    public IReadOnlyList<SourceSlice> Slices { get; }

    /// <summary>Localizers, and whatever else is not to be corrected.</summary>
    public IReadOnlyList<SkippedFile> Skipped { get; }

    /// <summary>Files that may hold slices, but are damaged or cannot be decoded.</summary>
    public IReadOnlyList<SkippedFile> Unreadable { get; }

    internal IReadOnlyList<IReadOnlyList<SourceSlice>> Stacks { get; }

    /// <param name="paths">The files of one series.</param>
    /// <param name="correctedToo">Whether to take images that MarNode or the scanner has corrected, in order to measure them.</param>
    public static CtSeries Read(IReadOnlyList<string> paths, bool correctedToo = false) => new([.. paths.Select(path => ReadFile(path, correctedToo))]);

    internal static CtSeries Read(IReadOnlyList<string> paths, Action<int, Action<int>> loop)
    {
        var files = new FileContent[paths.Count];
        loop(files.Length, index => files[index] = ReadFile(paths[index], correctedToo: false));
        return new CtSeries(files);
    }

    private static FileContent ReadFile(string path, bool correctedToo)
    {
        try
        {
            var file = DicomFile.OpenHeader(path);
            return Eligibility.WhyNotItsKind(file.Dataset, correctedToo) is { } kind ? new FileContent([], Skipped: new SkippedFile(path, kind))
                : Eligibility.WhyNotItsSyntax(file.TransferSyntax) is { } syntax ? new FileContent([], Unreadable: new SkippedFile(path, syntax))
                : ReadSlices(path, file.Dataset, correctedToo);
        }
        catch (DicomFormatException damage)
        {
            return new FileContent([], Unreadable: new SkippedFile(path, damage.Message));
        }
    }

    private static FileContent ReadSlices(string path, DicomDataset header, bool correctedToo)
    {
        if (!EnhancedFrames.Holds(header))
        {
            return new FileContent([new SourceSlice(path, null, header, () => new CtFile(path))]);
        }

        // Parsing the functional groups again for each frame would take quadratic time.
        var (frames, file) = (new EnhancedFrames(header), new Lazy<CtFile>(() => new CtFile(path)));
        var (slices, reasons) = (new List<SourceSlice>(), new List<string>());
        for (var frame = 1; frame <= frames.Count; frame++)
        {
            var image = frames.Flatten(frame);
            if (Eligibility.WhyNotSlice(image, correctedToo) is { } reason)
            {
                reasons.Add($"frame {frame}: {reason}");
            }
            else
            {
                slices.Add(new SourceSlice(path, frame, image, Opener(file)));
            }
        }

        return new FileContent([.. slices], reasons.Count > 0 ? new SkippedFile(path, $"{reasons.Count} of its {frames.Count} frames cannot be corrected ({reasons[0]})") : null);
    }

    private static Func<CtFile> Opener(Lazy<CtFile> file) => () => file.Value;

    private sealed record FileContent(SourceSlice[] Slices, SkippedFile? Skipped = null, SkippedFile? Unreadable = null);
}
