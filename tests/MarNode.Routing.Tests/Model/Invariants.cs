using MarNode.Routing.Monitoring;

namespace MarNode.Routing.Tests.Model;

/// <summary>Holds what the node shows against what has happened. Each method returns a line for each breach.</summary>
internal sealed class Invariants(Truth truth, IReadOnlyList<SeriesSummary> shown, NodeStatus status)
{
    private static readonly string[] Destinations = ["pacs", "archive"];

    private IEnumerable<DeliveryTally> Tallies => shown.SelectMany(series => series.Deliveries);

    /// <summary>
    /// 3. No MAR image was sent after the node knew that it was outdated, or while it was held or rejected. One image may have been
    /// on its way to a destination that was up when the news came.
    /// </summary>
    public static IEnumerable<string> NothingForbiddenWasSent(Truth truth)
    {
        var images = truth.Attempts.Where(attempt => attempt.MarUid is not null).ToList();
        foreach (var attempt in images.Where(attempt => attempt.IsForReview))
        {
            var made = truth.Productions.First(production => production.Images.ContainsKey(attempt.SopUid)).Began;
            if (!truth.Releases.Any(release => release > made && release < attempt.At))
            {
                yield return $"3: {attempt} was not released";
            }
        }

        var late = images.Select(attempt => (Attempt: attempt, News: NewsBefore(truth, attempt))).Where(entry => entry.News is not null);
        foreach (var same in late.GroupBy(entry => (entry.Attempt.Destination, entry.Attempt.MarUid)))
        {
            var (attempt, news) = same.Last();
            if (same.Count() > (attempt.Destination == "pacs" && news!.PacsWasDown ? 0 : 1))
            {
                yield return $"3: {attempt} went after {news}";
            }
        }
    }

    public List<string> Breaches() => [.. OriginalsAreThereOrShown(), .. MarSeriesAreWholeOrShown(), .. CountsAreTrue()];

    /// <summary>The first change, of those acknowledged before an attempt, that makes the run which made its image outdated.</summary>
    private static Change? NewsBefore(Truth truth, Attempt attempt)
    {
        var run = truth.Productions.Last(production => production.Began < attempt.At && production.Images.ContainsKey(attempt.SopUid));
        var known = truth.Changes.Where(change => change.Acknowledged < attempt.At).ToList();
        return run.Images.Values
            .Select(source => (Source: source, Changes: known.FindAll(change => change.Slice.Index == source.Index)))
            .Select(slice => slice.Changes.Find(change => change.Began > run.Began && change.Slice != slice.Source)
                ?? (slice.Changes is [.., var last] && last.Slice != slice.Source && last.Acknowledged < run.Began ? last : null))
            .OfType<Change>()
            .MinBy(change => change.Acknowledged);
    }

    private DeliveryTally? Originals(int patient, string destination) => shown
        .Where(series => Slice.PatientOf(series.PatientId!) == patient)
        .SelectMany(series => series.Deliveries)
        .SingleOrDefault(tally => !tally.Corrected && tally.Destination == destination);

    /// <summary>1. Each acknowledged original is at its destination, or is shown as not there.</summary>
    private IEnumerable<string> OriginalsAreThereOrShown()
    {
        var stored = truth.StoredAt("pacs").FindAll(attempt => attempt.MarUid is null);
        foreach (var absent in truth.Latest
            .Where(slice => stored.FindLast(attempt => attempt.Slice.Index == slice.Index)?.Slice != slice)
            .GroupBy(slice => slice.Patient))
        {
            if (Originals(absent.Key, "pacs") is not { } tally || tally.Waiting + tally.Parked + tally.Dismissed < absent.Count())
            {
                yield return $"1: the PACS lacks {string.Join(", ", absent)}, and the node shows {Originals(absent.Key, "pacs")}";
            }
        }
    }

    /// <summary>2. Each MAR series at a destination is whole and of one revision, or is shown as not so.</summary>
    private IEnumerable<string> MarSeriesAreWholeOrShown()
    {
        foreach (var mar in Destinations.SelectMany(truth.StoredAt).Where(attempt => attempt.MarUid is not null)
            .GroupBy(attempt => (attempt.Destination, attempt.MarUid)))
        {
            var images = mar.DistinctBy(attempt => attempt.SopUid).Select(attempt => attempt.Slice).ToList();
            var tally = Tallies.SingleOrDefault(tally => (tally.Destination, tally.MarSeriesInstanceUid) == mar.Key);
            var source = truth.Latest.FindAll(slice => slice.Patient == images[0].Patient);
            var breach = tally switch
            {
                null => "is not shown",
                _ when images.DistinctBy(image => image.Index).Count() < images.Count => "has two images of a slice",
                _ when images.Exists(image => image.Patient != images[0].Patient) => "has two patients",
                { Outdated: true } => status.Problems.Any(problem => problem.Summary.Contains("outdated MAR")) ? null : "raises no alert",
                _ when images.Except(source).Any() => "is outdated",
                _ when source.Count - images.Count > tally.Total - tally.Delivered + tally.Missing => "is not whole",
                _ when source.Count != tally.Total + tally.Missing => "is shown with another size than its source has",
                _ => null,
            };
            if (breach is not null)
            {
                yield return $"2: {mar.Key} {breach}. It has {string.Join(", ", images)}, and the node shows {tally}";
            }
        }
    }

    /// <summary>4. Every count equals what the destination has received, but for objects that are shown as unconfirmed.</summary>
    private IEnumerable<string> CountsAreTrue()
    {
        foreach (var series in shown)
        {
            var changes = truth.Changes.Where(change => change.Slice.Patient == Slice.PatientOf(series.PatientId!)).ToList();
            var objects = changes.GroupBy(change => change.Slice.Index).Select(same => same.Last()).ToList();
            if (series.Objects != objects.Count)
            {
                yield return $"4: series {series.Id} has {objects.Count} objects, and shows {series.Objects}";
            }

            foreach (var tally in series.Deliveries)
            {
                var (least, most) = tally.Corrected ? ReceivedImages(tally) : ReceivedOriginals(tally, changes, objects);
                var isWrongTotal = !tally.Corrected && tally.Destination == "pacs" && tally.Total != objects.Count;
                if (tally.Delivered > most || tally.Delivered + tally.Unconfirmed < least || isWrongTotal)
                {
                    yield return $"4: {least} to {most} were received, and series {series.Id} shows {tally}";
                }
            }
        }

        foreach (var destination in status.Destinations)
        {
            var tallies = Tallies.Where(tally => tally.Destination == destination.Name).ToList();
            if (destination.Parked != tallies.Sum(tally => tally.Parked) || destination.Waiting < tallies.Sum(tally => tally.Waiting))
            {
                yield return $"4: the series disagree with {destination}";
            }
        }
    }

    private (int Least, int Most) ReceivedImages(DeliveryTally tally)
    {
        var images = truth.StoredAt(tally.Destination).Where(attempt => attempt.MarUid == tally.MarSeriesInstanceUid);
        var count = images.DistinctBy(attempt => attempt.SopUid).Count();
        return (count, count);
    }

    /// <summary>
    /// The two differ where the destination's copy may be of an earlier arrival of the same bytes. The archive is not on every route,
    /// so the last version that it was meant to get may be an older one.
    /// </summary>
    private (int Least, int Most) ReceivedOriginals(DeliveryTally tally, List<Change> changes, List<Change> objects)
    {
        var stored = truth.StoredAt(tally.Destination).Where(attempt => attempt.MarUid is null).Select(attempt => attempt.Slice).ToHashSet();
        var had = objects.FindAll(latest => stored.Contains(latest.Slice));
        var ofAnyVersion = changes.Where(change => stored.Contains(change.Slice)).DistinctBy(change => change.Slice.Index).Count();
        return (had.Count(latest => changes.Count(change => change.Slice == latest.Slice) == 1), tally.Destination == "pacs" ? had.Count : ofAnyVersion);
    }
}
