using MarNode.Dicom;

namespace MarNode.Imaging.Sources;

/// <summary>Finds the slices that a corrected series would lack. A hole would hide anatomy from whoever reads only that series.</summary>
internal static class SeriesCompleteness
{
    private static readonly string[] IdentityNames = ["Patient ID", "Issuer of Patient ID", "Study Instance UID", "Series Instance UID"];

    /// <summary>The files with a slice that lacks something which the series' correction needs.</summary>
    public static IEnumerable<SkippedFile> Defects(IReadOnlyList<SourceFile> files)
    {
        SourceSlice[] slices = [.. files.SelectMany(file => file.Slices)];
        if (slices.Length == 0)
        {
            yield break;
        }

        var identity = slices.CountBy(slice => slice.Identity)
            .MaxBy(group => (group.Key.Parts.Count(part => part is not null), group.Value)).Key;
        var unsafeToAssume = slices.SelectMany(slice => slice.Encoding.Unusual).ToHashSet();
        foreach (var file in files)
        {
            var reasons = file.Excluded
                .Where(image => image.Exclusion.Kind == ExclusionKind.Defect)
                .Select(image => image.Exclusion.Reason)
                .Concat(file.Slices.Select(slice => IdentityDefect(slice, identity) ?? EncodingDefect(slice, unsafeToAssume)));
            if (reasons.FirstOrDefault(reason => reason is not null) is { } defect)
            {
                yield return new SkippedFile(file.Path, defect);
            }
        }
    }

    /// <summary>Why the series is left alone because some of its slices must be; null if it is whole without them.</summary>
    public static string? WhyNotWhole(IReadOnlyList<SourceFile> files)
    {
        SliceGeometry[] corrected = [.. files.SelectMany(file => file.Slices).Select(slice => slice.Geometry)];
        var holes = files.SelectMany(file => file.Excluded)
            .Where(image => image is { Exclusion.Kind: ExclusionKind.OtherContent, Geometry: { } plane } && LeavesHole(plane, corrected))
            .ToArray();
        return holes.Length == 0 ? null : $"a corrected series would lack {holes.Length} of its slices, since {holes[0].Exclusion.Reason}";
    }

    /// <summary>An iodine map beside a slice in HU leaves no hole, and neither does a picture of another size or plane.</summary>
    private static bool LeavesHole(SliceGeometry excluded, SliceGeometry[] corrected)
    {
        var stack = corrected.Where(excluded.MayBeParallelTo);
        return stack.Any() && !stack.Any(slice => Math.Abs(slice.PositionMm - excluded.PositionMm) < SliceGeometry.SamePositionMm);
    }

    /// <summary>The slice's image would go to another series than the rest.</summary>
    private static string? IdentityDefect(SourceSlice slice, SeriesIdentity series) => IdentityNames
        .Zip(slice.Identity.Parts, series.Parts)
        .Where(part => part.Second != part.Third)
        .Select(part => $"it lacks the {part.First} of its series")
        .FirstOrDefault();

    private static string? EncodingDefect(SourceSlice slice, HashSet<DicomTag> unsafeToAssume) => slice.Encoding.Absent
        .Where(unsafeToAssume.Contains)
        .Select(tag => $"it lacks the {tag.Keyword} that the other slices of its series need")
        .FirstOrDefault();
}
