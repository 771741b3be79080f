using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Correcting;

/// <summary>Where the ledger knows better than a source's header which derived series an image belongs to.</summary>
/// <param name="BegunSeriesUid">The series that earlier slices went into, perhaps under a release that derived other UIDs.</param>
/// <param name="ChangedAccessionNumber">The one part of a corrected identity that gives no other derived series by itself.</param>
/// <param name="Names">The earlier ones of its source. Null gives the default name.</param>
internal sealed record DerivedUids(string? BegunSeriesUid = null, string? ChangedAccessionNumber = null, DerivedNames? Names = null)
{
    public string SeriesUid(string ownSeriesUid)
    {
        var uid = ChangedAccessionNumber is { } number ? DicomUID.Derive(ownSeriesUid, number) : ownSeriesUid;
        return BegunSeriesUid ?? Names?.Unretired(uid) ?? uid;
    }

    public SeriesNaming Naming(string ownSeriesUid) => NamingOf(SeriesUid(ownSeriesUid));

    public SeriesNaming NamingOf(string seriesUid) => Names?.For(seriesUid) is { } name
        ? new SeriesNaming(name.Suffix, name.NumberOffset)
        : SeriesNaming.Default;

    public DicomFile Apply(DicomFile image)
    {
        var ownSeriesUid = image.Dataset.GetString(DicomTag.SeriesInstanceUID)!;
        var seriesUid = SeriesUid(ownSeriesUid);
        if (seriesUid == ownSeriesUid)
        {
            return image;
        }

        var instanceUid = DicomUID.Derive(seriesUid, image.Meta.SopInstanceUid);
        return new DicomFile(image.Dataset.Set(DicomTag.SeriesInstanceUID, seriesUid).Set(DicomTag.SOPInstanceUID, instanceUid));
    }
}
