using MarNode.Dicom;

namespace MarNode.Routing.Working;

/// <summary>Where the ledger knows better than a source's header which derived series an image belongs to.</summary>
/// <param name="BegunSeriesUid">The series that earlier slices went into, perhaps under a release that derived other UIDs.</param>
/// <param name="Identity">Set if the source has come before under another name or the like, whose derived series must stay apart.</param>
internal sealed record DerivedUids(string? BegunSeriesUid = null, string? Identity = null)
{
    public DicomFile Apply(DicomFile image)
    {
        var ownSeriesUid = image.Dataset.GetString(DicomTag.SeriesInstanceUID)!;
        var seriesUid = BegunSeriesUid ?? (Identity is null ? ownSeriesUid : DicomUID.Derive(ownSeriesUid, Identity));
        if (seriesUid == ownSeriesUid)
        {
            return image;
        }

        var instanceUid = DicomUID.Derive(seriesUid, image.Meta.SopInstanceUid);
        return new DicomFile(image.Dataset.Set(DicomTag.SeriesInstanceUID, seriesUid).Set(DicomTag.SOPInstanceUID, instanceUid));
    }
}
