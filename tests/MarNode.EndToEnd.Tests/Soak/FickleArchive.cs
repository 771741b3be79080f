using MarNode.Dicom;

namespace MarNode.EndToEnd.Tests.Soak;

/// <summary>A PACS that comes and goes on one port, or stays and answers 0110 to everything, and remembers every object that it ever acknowledged.</summary>
internal sealed class FickleArchive : IDisposable
{
    private readonly List<ScriptedPacs> _lives = [];

    public FickleArchive() => SetUp(true);

    public int Port { get; } = Loopback.FreePort();

    public bool IsUp { get; private set; }

    public int Outages => _lives.Count - (IsUp ? 1 : 0);

    /// <summary>Whether its database is down, so that it takes associations but no object.</summary>
    public bool IsFailing { get; set; }

    public int Count => _lives.Sum(life => life.Received.Count(copy => copy.Status == 0));

    public int Refusals => _lives.Sum(life => life.Received.Count) - Count;

    public void SetUp(bool up)
    {
        if (up && !IsUp)
        {
            _lives.Add(new ScriptedPacs(Port) { Answer = _ => IsFailing ? 0x0110 : 0 });
        }
        else if (!up && IsUp)
        {
            _lives[^1].Dispose();
        }

        IsUp = up;
    }

    /// <summary>Holds the archive against what was sent. An object may have come twice, but only with the same bytes.</summary>
    public (int Derived, int Repeats) Verify(SentObject[] sent)
    {
        var copies = _lives.SelectMany(life => life.Received).Where(copy => copy.Status == 0).ToLookup(copy => copy.SopInstanceUid, copy => copy.Dataset);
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
        return (derived.Length, Count - copies.Count);
    }

    public void Dispose() => SetUp(false);

    /// <summary>A line for each series, with the sources of its images.</summary>
    private static IEnumerable<string> Grouped(IEnumerable<(string Series, string Source)> images) =>
        images.GroupBy(image => image.Series, image => image.Source).Select(series => string.Join(' ', series.Order(StringComparer.Ordinal))).Order(StringComparer.Ordinal);
}
