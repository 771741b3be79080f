using System.Collections.Concurrent;
using MarNode.Dicom;
using MarNode.Imaging.Reformats;
using MarNode.Imaging.Series;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Correcting;

/// <summary>The reformats of a whole derived series: of a job's own images, and those of earlier jobs.</summary>
internal static class JobReformats
{
    /// <summary>Their files, series after series, or else a sentence that says why there are none.</summary>
    public static (DerivedFile[] Files, string? WhyNone) Create(
        CorrectionRequest request, DerivedFile[] images, SliceLoop loop, Func<DicomFile, DerivedFile> save)
    {
        if (images.Length == 0 || request.Reformats.Count == 0)
        {
            return ([], null);
        }

        if (request.EarlierImages is not { } earlier)
        {
            return ([], Reformatter.NoneBecause("the earlier corrected images have left the spool"));
        }

        var job = new ReformatJob(request.Reformats, [.. earlier, .. images.Select(image => image.Path)])
        {
            Naming = request.Uids.NamingOf(images[0].SeriesUid!),
            HasLateSlices = earlier.Count > 0,
        };
        ConcurrentBag<((int? Series, int? Image) Numbers, DerivedFile File)> made = [];
        var whyNone = Reformatter.Run(job, loop, (_, file) => made.Add((NumbersOf(file.Dataset), save(file))));
        return ([.. made.OrderBy(one => one.Numbers).Select(one => one.File)], whyNone);
    }

    private static (int?, int?) NumbersOf(DicomDataset image) =>
        (image.GetInt32(DicomTag.SeriesNumber), image.GetInt32(DicomTag.InstanceNumber));
}
