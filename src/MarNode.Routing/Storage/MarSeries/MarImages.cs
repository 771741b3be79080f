using MarNode.Dicom;

namespace MarNode.Routing.Storage;

/// <summary>The images of one MAR series, while a job's result enters it. The caller holds the lock of its series.</summary>
internal sealed class MarImages
{
    private readonly LedgerSession _session;
    private readonly Job _job;
    private readonly string _uid;
    private readonly List<ImageRow> _images;
    private MarSeries? _mar;

    public MarImages(LedgerSession session, Job job, string uid)
    {
        _session = session;
        _job = job;
        _uid = uid;
        _mar = MarSeriesRows.Of(session, job.SeriesId).Find(mar => mar.Uid == uid && mar.State == MarState.Current);
        _images = session.Query<ImageRow>(
            """
            SELECT i.id, i.sop_class_uid, i.sop_uid, i.source_uid, i.source_frame, i.file FROM instances i JOIN jobs j ON j.id = i.job_id
            WHERE i.series_id = @SeriesId AND j.mar_id = @marId AND i.is_latest ORDER BY i.id
            """,
            new { job.SeriesId, marId = _mar?.Id ?? 0 });
    }

    /// <summary>
    /// Retires the UID if other images have gone out under it, so that no destination holds a mixture. They may be of other
    /// content, which the history has forgotten, or from another release or processor. Returns whether it has.
    /// </summary>
    public bool RetireIfTaken(IReadOnlyList<DerivedFile> made)
    {
        var known = _images.ToLookup(image => (image.SourceUid, image.SourceFrame), image => image.SopUid);
        var isTaken = _mar is null
            ? DerivedNames.ImagesOf(_session, _uid) is { } hash && hash != Hash(made.Select(image => (image.Stored.SopUid, image.SourceUid)))
            : made.Any(image => known[(image.SourceUid, image.SourceFrame)].Any(uid => uid != image.Stored.SopUid));
        if (isTaken && _mar is not null)
        {
            MarSeriesRows.Close(_session, _mar);
        }
        else if (isTaken)
        {
            DerivedNames.Retire(_session, _uid);
        }

        return isTaken;
    }

    /// <summary>Adds the images that are new, and sees that the whole series goes to each destination that has any of it.</summary>
    public void Enter(IReadOnlyList<(DerivedFile Image, string File)> made)
    {
        _mar ??= MarSeriesRows.Add(_session, _job.SeriesId, _uid);
        _session.Execute("UPDATE jobs SET mar_id = @marId WHERE id = @Id", new { _job.Id, marId = _mar.Id });
        ReplaceCompanions([.. made.Select(one => one.Image)]);
        var places = _images.Index().ToDictionary(entry => entry.Item.SopUid, entry => entry.Index);
        foreach (var (image, file) in made)
        {
            if (!places.TryGetValue(image.Stored.SopUid, out var place))
            {
                var row = new InstanceRow(_job.SeriesId, image.Stored, file)
                {
                    JobId = _job.Id,
                    SourceUid = image.SourceUid,
                    SourceFrame = image.SourceFrame,
                };
                var id = InstanceRows.Add(_session, row);
                _images.Add(new ImageRow { Id = id, SopUid = image.Stored.SopUid, SourceUid = image.SourceUid, File = file, IsNew = true });
            }
            else if (_images[place].File is null)
            {
                InstanceRows.Restore(_session, _images[place].Id, image.Stored, file);
                _images[place] = _images[place] with { File = file };
            }
        }

        DerivedNames.SetImages(_session, _uid, Hash(_images.Select(image => (image.SopUid, image.SourceUid))));
        Dispatch(_mar);
    }

    /// <summary><see cref="Companions"/> are left out: they differ with the route and with late slices.</summary>
    private static string Hash(IEnumerable<(string SopUid, string SourceUid)> images) =>
        DicomUID.Derive(images.Where(image => image.SopUid != image.SourceUid).Select(image => image.SopUid).Order(StringComparer.Ordinal));

    /// <summary>The earlier ones give way if they lack slices, or if others of their kind have been made.</summary>
    private void ReplaceCompanions(DerivedFile[] made)
    {
        var (known, uids) =
            (_images.Select(image => image.SopUid).ToHashSet(), made.Select(image => image.Stored.SopUid).ToHashSet());
        var hasGrown = made.Any(image => image.SourceUid != image.Stored.SopUid && !known.Contains(image.Stored.SopUid));
        var kinds = made.Where(image => image.SourceUid == image.Stored.SopUid).Select(image => image.Stored.SopClassUid)
            .ToHashSet();
        bool IsReplaced(ImageRow row) =>
            row.SopUid == row.SourceUid && !uids.Contains(row.SopUid) && (hasGrown || kinds.Contains(row.SopClassUid));
        foreach (var series in _images.Where(IsReplaced)
            .GroupBy(row => Companions.SeriesUidOf(row.SopClassUid, row.SopUid), row => row.Id))
        {
            Companions.Replace(_session, _job.SeriesId, series.Key, series);
        }

        _images.RemoveAll(IsReplaced);
    }

    private void Dispatch(MarSeries mar)
    {
        var plan = _job.Plan;
        var existing = _session.Query<DeliveryRow>(
            $"SELECT {DeliveryRow.Columns} FROM deliveries d WHERE d.series_id = @SeriesId AND d.mar_id = @Id", mar)
            .ToDictionary(delivery => (delivery.InstanceId, delivery.Destination));
        var destinations = plan.Destinations.Union(existing.Keys.Select(key => key.Destination)).ToList();
        List<NewDelivery> added = [];
        foreach (var (image, destination) in _images.Where(image => image.File is not null)
            .SelectMany(image => destinations.Select(destination => (image, destination))))
        {
            var isAsked = plan.Destinations.Contains(destination);
            var delivery = existing.GetValueOrDefault((image.Id, destination));
            if (delivery is null && (isAsked || image.IsNew))
            {
                added.Add(new NewDelivery(image.Id, mar.SeriesId, destination, _job.Priority) { MarId = mar.Id });
            }
            else if (isAsked && plan.Output.SendsAgain
                && delivery is { State: DeliveryState.Delivered or DeliveryState.Dismissed or DeliveryState.Parked })
            {
                Transitions.SendAgain(_session, "id = @Id", new { delivery.Id });
            }
        }

        var review = added.Count > 0 ? Reviews.Begin(_session, _job, mar) : null;
        added.ForEach(delivery => Outbox.Add(_session, delivery.Under(review, _job.Id)));
    }

    private sealed record ImageRow
    {
        public long Id { get; init; }

        public string SopClassUid { get; init; } = "";

        public string SopUid { get; init; } = "";

        public string SourceUid { get; init; } = "";

        public int? SourceFrame { get; init; }

        public string? File { get; init; }

        public bool IsNew { get; init; }
    }
}
