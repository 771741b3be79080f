using MarNode.Dicom;

namespace MarNode.Imaging.Sources;

/// <summary>What the header of one file says that it holds.</summary>
internal sealed record SourceFile(string Path)
{
    /// <summary>Its images that can be corrected.</summary>
    public IReadOnlyList<SourceSlice> Slices { get; init; } = [];

    /// <summary>Its other images, each with its plane if it has one.</summary>
    public IReadOnlyList<(Exclusion Exclusion, SliceGeometry? Geometry)> Excluded { get; init; } = [];

    /// <summary>Why some or all of it is not corrected.</summary>
    public string? WhySkipped { get; init; }

    public string? WhyUnreadable { get; init; }

    public bool MayBeLossy { get; init; }

    /// <summary>Null unless it is an enhanced image.</summary>
    public FrameRange? Frames { get; init; }

    public static SourceFile Read(string path, bool correctedToo)
    {
        try
        {
            var file = DicomFile.OpenHeader(path);
            var content = Read(path, file.Dataset, correctedToo) with { MayBeLossy = file.TransferSyntax.MayBeLossy };
            return content.Slices.Count > 0 && Eligibility.WhyNotItsSyntax(file.TransferSyntax) is { } syntax
                ? new SourceFile(path) { WhyUnreadable = syntax }
                : content;
        }
        catch (DicomFormatException damage)
        {
            return new SourceFile(path) { WhyUnreadable = damage.Message };
        }
    }

    private static SourceFile Read(string path, DicomDataset header, bool correctedToo)
    {
        var exclusion = Eligibility.OfObject(header, correctedToo);
        if (exclusion is null && EnhancedFrames.Holds(header))
        {
            return ReadFrames(path, header, correctedToo);
        }

        exclusion ??= SliceEligibility.Of(header, correctedToo);
        return exclusion is null
            ? new SourceFile(path) { Slices = [new SourceSlice(path, null, header, Opener(path))] }
            : new SourceFile(path) { Excluded = [(exclusion, SliceGeometry.Of(header))], WhySkipped = exclusion.Reason };
    }

    private static SourceFile ReadFrames(string path, DicomDataset header, bool correctedToo)
    {
        var frames = new EnhancedFrames(header);
        var open = SharedOpener(path);
        List<SourceSlice> slices = [];
        List<(Exclusion Exclusion, SliceGeometry? Geometry)> excluded = [];
        string? firstReason = null;
        for (var frame = 1; frame <= frames.Count; frame++)
        {
            var image = frames.Flatten(frame);
            if (SliceEligibility.Of(image, correctedToo) is { } exclusion)
            {
                firstReason ??= exclusion.Reason;
                excluded.Add((exclusion with { Reason = $"frame {frame}: {exclusion.Reason}" }, SliceGeometry.Of(image)));
            }
            else
            {
                slices.Add(new SourceSlice(path, frame, image, open));
            }
        }

        var whySkipped = excluded.Count > 0 && slices.Count > 0
            ? $"{excluded.Count} of its {frames.Count} frames cannot be corrected ({excluded[0].Exclusion.Reason})"
            : firstReason;
        return new SourceFile(path) { Slices = slices, Excluded = excluded, WhySkipped = whySkipped, Frames = FrameRange.Of(header, frames.Count) };
    }

    private static Func<CtFile> Opener(string path) => () => new CtFile(path);

    /// <summary>Parsing the functional groups again for each frame would take quadratic time.</summary>
    private static Func<CtFile> SharedOpener(string path)
    {
        var file = new Lazy<CtFile>(Opener(path));
        return () => file.Value;
    }
}
