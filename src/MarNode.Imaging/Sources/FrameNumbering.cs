namespace MarNode.Imaging.Sources;

/// <summary>Numbers the frames of a series' enhanced objects through, so that each image has an Instance Number of its own.</summary>
internal static class FrameNumbering
{
    /// <summary>More than any series has frames, and small enough that sums stay within an Integer String.</summary>
    public const int MaxOffset = 10_000_000;

    /// <param name="files">The files of one series.</param>
    /// <param name="alreadyDerived">The paths whose images have been sent. They hold the first numbers, so later objects follow them.</param>
    /// <param name="continues">Whether images have been sent, though their sources may be gone.</param>
    public static void Apply(IReadOnlyList<SourceFile> files, IReadOnlySet<string> alreadyDerived, bool continues)
    {
        var singleImages = files.Where(file => file.Frames is null).SelectMany(file => file.Slices);
        var taken = singleImages.Select(slice => slice.InstanceNumber).OfType<int>().ToHashSet();
        var objects = files
            .Where(file => file is { Frames: not null, Slices.Count: > 0 })
            .OrderBy(file => !alreadyDerived.Contains(file.Path))
            .ThenBy(file => file.Frames!.ObjectNumber)
            .ThenBy(file => file.Slices[0].TimePoint)
            .ThenBy(file => file.Slices[0].AcquisitionNumber)
            .ThenBy(file => file.Slices[0].SopInstanceUid, StringComparer.Ordinal)
            .GroupBy(file => file.Frames!.ConcatenationUid ?? file.Path)
            .ToArray();
        var earlierAreGone = continues && !files.Any(file => alreadyDerived.Contains(file.Path));
        var offset = earlierAreGone && objects.Length > 0 ? FramesOfEarlierObjects(objects[0].First().Frames!) : 0;
        foreach (var parts in objects)
        {
            var frames = parts
                .SelectMany(file => file.Slices, (file, slice) => (Slice: slice, Index: file.Frames!.FramesBefore + slice.Frame!.Value))
                .ToArray();
            if (!HaveFreeNumbers([.. frames.Select(frame => frame.Slice.InstanceNumber)], taken))
            {
                while (frames.Any(frame => taken.Contains(offset + frame.Index)))
                {
                    offset++;
                }

                Array.ForEach(frames, frame => frame.Slice.InstanceNumber = offset + frame.Index);
                offset += frames.Max(frame => frame.Index);
            }

            taken.UnionWith(frames.Select(frame => frame.Slice.InstanceNumber!.Value));
        }
    }

    /// <summary>A frame keeps the number that it had as a single image.</summary>
    private static bool HaveFreeNumbers(int?[] numbers, HashSet<int> taken) =>
        numbers.OfType<int>().Where(number => !taken.Contains(number)).Distinct().Count() == numbers.Length;

    /// <summary>The objects before this one are taken to have been as long as it is.</summary>
    private static int FramesOfEarlierObjects(FrameRange frames) =>
        frames.ConcatenationUid is null ? (int)Math.Clamp((frames.ObjectNumber - 1L) * frames.Count, 0, MaxOffset) : 0;
}
