using MarNode.Routing.Correcting;
using MarNode.Routing.Delivering;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Receiving;

/// <summary>The one transaction that takes a received object into the ledger: its series, its deliveries and its correction.</summary>
internal static class Intake
{
    /// <summary>The file is not needed if the object adds nothing to what the spool holds.</summary>
    public static (long SeriesId, bool IsNewSeries, bool IsFileNeeded) Record(LedgerSession session, Arrival arrival, string file)
    {
        var (stored, route) = (arrival.Stored, arrival.Route);
        var series = LockSeries(session, arrival);
        var history = ObjectHistory.Read(session, stored.SopUid, series.Now);
        var versions = history.Versions.Where(version => version.SeriesId == series.Id && version.JobId is null).ToList();
        var (isKnown, isRepeat) = (versions.Count > 0, versions.Exists(version => version.Digest == stored.Digest));
        var deliveries = route.ForwardTo.Select(destination => history.Plan(destination, arrival)).OfType<PlannedDelivery>().ToList();
        var isNeeded = deliveries.Count > 0 || !versions.Exists(version => version.IsLatest && version.Digest == stored.Digest && version.IsHeld(arrival));

        session.Execute(
            """
            UPDATE series SET instance_count = instance_count + @added, repeat_count = repeat_count + @repeated, changed_count = changed_count + @changed
            WHERE id = @Id
            """,
            new { series.Id, added = isKnown ? 0 : 1, repeated = isRepeat ? 1 : 0, changed = isKnown && !isRepeat ? 1 : 0 });
        if (series.InstanceCount == 0)
        {
            session.AddEvent("Received", series.Id, $"The first object came from {arrival.Label.CallingAe} and took the route {route.Name}.");
        }

        if (isNeeded)
        {
            if (isKnown)
            {
                session.Execute("UPDATE instances SET is_latest = FALSE WHERE id = @InstanceId", versions.Where(version => version.IsLatest).Select(version => new { version.InstanceId }).Distinct().ToList());
            }

            var instanceId = InstanceRows.Add(session, new InstanceRow(series.Id, stored, file)
            {
                CallingAe = arrival.Label.CallingAe,
                WhyNot = arrival.WhyNot,
                Stack = LedgerText.Clean(arrival.Place?.Stack),
                PositionMm = arrival.Place?.PositionMm,
            });
            deliveries.ForEach(delivery => Outbox.Add(session, instanceId, series.Id, route.Priority, delivery));
        }

        // A known slice never starts a second correction, unless the series has none to show for the first.
        var startsJob = !isKnown || series.State is CorrectionState.Failed or CorrectionState.NotCorrected || (!isRepeat && series.State != CorrectionState.Corrected);
        Schedule(session, arrival, series, startsJob);
        return (series.Id, series.InstanceCount == 0, isNeeded);
    }

    private static void Schedule(LedgerSession session, Arrival arrival, SeriesRow series, bool startsJob)
    {
        if (arrival is not { WhyNot: null, Route.Plan: { } plan })
        {
            return;
        }

        var schedule = new JobSchedule(arrival.Route.Priority, series.Now + arrival.QuietMs, series.InstanceCount + 1);
        JobQueue.Postpone(session, series.Id, schedule);
        if (startsJob)
        {
            JobQueue.AddOrContinue(session, series.Id, plan, schedule);
        }
    }

    private static SeriesRow LockSeries(LedgerSession session, Arrival arrival)
    {
        var parameters = new Dapper.DynamicParameters(arrival.Label);
        parameters.AddDynamicParams(new { route = arrival.Route.Name, arrival.Route.Priority, reason = arrival.Route.Plan is null ? "its route only forwards" : arrival.WhyNot });
        return session.First<SeriesRow>(
            """
            INSERT INTO series (uid, route, study_uid, modality, series_number, description, study_description, accession_number, patient_name, patient_id,
                                calling_ae, search_text, patient_text, priority, state, reason, first_received_at, last_received_at, retained_from)
            VALUES (@Uid, @route, @StudyUid, @Modality, @SeriesNumber, @Description, @StudyDescription, @AccessionNumber, @PatientName, @PatientId,
                    @CallingAe, @SearchText, @PatientText, @Priority, 'NotCorrected', @reason, now_ms(), now_ms(), now_ms())
            ON CONFLICT (uid, route) DO UPDATE SET last_received_at = excluded.last_received_at, retained_from = excluded.retained_from
            RETURNING id, state, instance_count, last_received_at AS now
            """,
            parameters)!;
    }

    private sealed record SeriesRow
    {
        public long Id { get; init; }

        public CorrectionState State { get; init; }

        public int InstanceCount { get; init; }

        public long Now { get; init; }
    }
}
