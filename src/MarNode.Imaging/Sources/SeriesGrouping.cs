using MarNode.Dicom;

namespace MarNode.Imaging.Sources;

/// <summary>Sorts files into series by their headers.</summary>
internal sealed class SeriesGrouping
{
    private readonly OrderedDictionary<(SeriesIdentity Identity, string Demographics, string? Folder), List<Member>> _series = [];

    /// <summary>Files without a Series Instance UID form a series with those of their folder.</summary>
    public void Add(string path, DicomDataset header)
    {
        var identity = SeriesIdentity.Of(header);
        var key = (identity, SeriesIdentity.DemographicsOf(header), identity.SeriesUid is null ? Path.GetDirectoryName(path) : null);
        _series.TryAdd(key, []);
        _series[key].Add(new Member(
            path, header.GetString(DicomTag.SOPInstanceUID), header.GetString(DicomTag.SeriesNumber), header.GetString(DicomTag.SeriesDescription)));
    }

    /// <summary>Files that have lost a part of their identity, or spell a name otherwise, return to their series.</summary>
    public List<SeriesFiles> Finish()
    {
        foreach (var (key, strays) in _series.ToArray())
        {
            var home = _series.FirstOrDefault(other =>
                other.Key != key && key.Identity.IsPartOf(other.Key.Identity) && Fit(strays, other.Value, key.Folder));
            if (home.Value is { } members)
            {
                members.AddRange(strays);
                _series.Remove(key);
            }
        }

        return [.. _series.Select(series => new SeriesFiles(
            series.Key.Identity.SeriesUid ?? "", series.Value[0].Description ?? "", [.. series.Value.Select(member => member.Path)]))];
    }

    private static bool Fit(List<Member> strays, List<Member> series, string? folder)
    {
        // The same images again are the series under another identity, as when a patient was named after the scan.
        if (strays.Select(stray => stray.SopUid).Intersect(series.Select(member => member.SopUid)).Any(uid => uid is not null))
        {
            return false;
        }

        return folder is null
            || series.Exists(member => Path.GetDirectoryName(member.Path) == folder && member.SeriesNumber == strays[0].SeriesNumber);
    }

    private sealed record Member(string Path, string? SopUid, string? SeriesNumber, string? Description);
}
