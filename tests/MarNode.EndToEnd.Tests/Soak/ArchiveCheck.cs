using MarNode.Dicom;

namespace MarNode.EndToEnd.Tests.Soak;

internal static class ArchiveCheck
{
    /// <summary>Holds what an archive stored against what was sent. An object may have come twice, but only with the same bytes.</summary>
    public static (int Derived, int Repeats) Verify(SentObject[] sent, ReceivedObject[] stored)
    {
        var copies = stored.ToLookup(copy => copy.SopInstanceUid, copy => copy.Dataset);
        Assert.Empty(copies.Where(same => same.Any(copy => !copy.AsSpan().SequenceEqual(same.First()))).Select(same => $"{same.Key} came with different contents"));
        Assert.Empty(sent
            .Where(original => !original.Dataset.AsSpan().SequenceEqual(copies[original.Meta.SopInstanceUid].FirstOrDefault()))
            .Select(original => $"{original.Meta.SopInstanceUid} is lost or changed"));

        var seriesOf = sent.ToDictionary(original => original.Meta.SopInstanceUid, original => original.SeriesUid);
        var derived = copies.Where(same => !seriesOf.ContainsKey(same.Key))
            .Select(same => DicomFile.Open(new MemoryStream(same.First())).Dataset)
            .Select(image => (Series: image.GetString(DicomTag.SeriesInstanceUID)!, Source: image.GetItem(DicomTag.SourceImageSequence)!.GetString(DicomTag.ReferencedSOPInstanceUID)!))
            .ToArray();
        var owed = sent.Where(original => original.WantsCorrection).ToArray();
        Assert.Equal(Grouped(owed.Select(original => (original.SeriesUid, original.Meta.SopInstanceUid))), Grouped(derived));
        return (derived.Length, stored.Length - copies.Count);
    }

    /// <summary>A line for each series, with the sources of its images.</summary>
    private static IEnumerable<string> Grouped(IEnumerable<(string Series, string Source)> images) =>
        images.GroupBy(image => image.Series, image => image.Source).Select(series => string.Join(' ', series.Order(StringComparer.Ordinal))).Order(StringComparer.Ordinal);
}
