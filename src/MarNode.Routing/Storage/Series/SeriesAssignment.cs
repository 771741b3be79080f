using MarNode.Routing.Routes;

namespace MarNode.Routing.Storage;

/// <summary>
/// Finds the series of an arriving object among those of its Series Instance UID. A series is patient, study and series together,
/// so an object that comes again under a corrected identity begins a new one, which replaces the old.
/// </summary>
internal sealed class SeriesAssignment
{
    private readonly LedgerSession _session;
    private readonly Arrival _arrival;
    private readonly List<SeriesRow> _candidates;

    /// <summary>Locks every series of the UID.</summary>
    public SeriesAssignment(LedgerSession session, Arrival arrival)
    {
        _session = session;
        _arrival = arrival;
        _candidates = session.Query<SeriesRow>(
            $"SELECT {SeriesRow.Columns} FROM series WHERE uid = @Uid ORDER BY id {session.ForUpdate}", new { arrival.Label.Uid });
        History = ObjectHistory.Read(session, arrival.Stored.SopUid).Of(arrival);
    }

    public ObjectHistory History { get; }

    private PatientIdentity Identity => _arrival.Label.Identity;

    public static string? WhyNoJob(Route route, Arrival arrival) => route switch
    {
        { PulledFrom: not null } => "it is being pulled, and is corrected once all of it has come",
        { Plan: null } => "its route only forwards",
        _ => arrival.WhyNot,
    };

    /// <summary>Null if it would be a new series that no route takes.</summary>
    public SeriesRow? FindOrCreate()
    {
        // A prior's MAR series must bear the names that its archive has by now.
        var fitting = _candidates.FindAll(series => _arrival.IsPulled ? Agrees(series) : Fits(series));
        return (fitting.Count > 1 ? Best(fitting) : fitting.FirstOrDefault())
            ?? (_candidates.FindLast(CanBeFilledIn) is { } incomplete ? FillIn(incomplete) : null)
            ?? (_arrival.Route is { } route ? Create(route) : null);
    }

    /// <summary>
    /// Takes the object out of the series that held it under another identity or with other content. Returns those that this has
    /// newly flagged, and the versions that they held.
    /// </summary>
    public (List<long> Replaced, List<ObjectVersion> Versions) TakeOver(SeriesRow series)
    {
        List<long> replaced = [];
        List<ObjectVersion> versions = [];
        foreach (var version in History.Received.Where(version => version.IsLatest && version.SeriesId != series.Id))
        {
            if (FormerHolder(version) is not { } former)
            {
                continue;
            }

            InstanceRows.Supersede(_session, version.Id);
            versions.Add(version);

            // The very same bytes have changed no identity: schema 1 kept two patients with one UID in one row.
            if (version.Digest != _arrival.Stored.Digest && (former.ReplacedBy != series.Id || series.ReplacedBy is not null))
            {
                Revisions.Replace(_session, former, series);
                replaced.Add(former.Id);
            }
        }

        return (replaced, versions);
    }

    private SeriesRow? FormerHolder(ObjectVersion version)
    {
        if (_candidates.Find(series => series.Id == version.SeriesId) is { } former)
        {
            var isChanged = version.WhyNot is null && !History.HasContentOf(version, _arrival);
            return isChanged || !Fits(former) ? former : null;
        }

        // Putting a patient right may give the series a new UID too. Only the pixels then show that it is the same image.
        if (!History.HasContentOf(version, _arrival) || !_session.LockSeries(version.SeriesId))
        {
            return null;
        }

        var other = SeriesRow.Read(_session, version.SeriesId);
        return Fits(other) ? null : other;
    }

    private SeriesRow Best(List<SeriesRow> fitting) => fitting
        .OrderBy(series => series.Identity.Match(Identity) == IdentityMatch.Same)
        .ThenBy(HoldsObject)
        .ThenBy(series => series.Route == _arrival.Route?.Name)
        .Last();

    private bool HoldsObject(SeriesRow series) => History.In(series.Id).Exists(version => version.IsLatest);

    private bool Agrees(SeriesRow series) => series.Identity.Match(Identity) is IdentityMatch.Same or IdentityMatch.Lacks;

    /// <summary>A PACS that passes an object back may have coerced its name or accession number, which corrects nothing.</summary>
    private bool Fits(SeriesRow series) => Agrees(series) || (series.Identity.SharesIdAndStudy(Identity) && History.IsReturn(_arrival));

    /// <summary>The slice that lacks an attribute may be the first to come, and must not split its series.</summary>
    private bool CanBeFilledIn(SeriesRow series) =>
        series.Identity.Match(Identity) == IdentityMatch.Adds
        && series is { State: not (CorrectionState.Running or CorrectionState.Corrected), ReplacedBy: null }
        && History.In(series.Id).Count == 0;

    private SeriesRow FillIn(SeriesRow series)
    {
        var parameters = Parameters(_arrival.Label with { Identity = series.Identity.FilledFrom(Identity) });
        parameters.AddDynamicParams(new { series.Id });
        _session.Execute(
            """
            UPDATE series SET study_uid = @StudyUid, accession_number = @AccessionNumber, patient_name = @PatientName, patient_id = @PatientId,
                              patient_id_issuer = @Issuer, patient_birth_date = @BirthDate, patient_sex = @Sex,
                              search_text = @SearchText, patient_text = @PatientText
            WHERE id = @Id
            """,
            parameters);
        return series;
    }

    private SeriesRow Create(Route route)
    {
        var variant = _candidates.Select(series => series.Variant + 1).DefaultIfEmpty().Max();
        var parameters = Parameters(_arrival.Label);
        parameters.AddDynamicParams(new { route = route.Name, route.Priority, variant, reason = WhyNoJob(route, _arrival) });
        return _session.First<SeriesRow>(
            $"""
            INSERT INTO series (uid, route, variant, study_uid, modality, series_number, description, study_description, accession_number,
                                patient_name, patient_id, patient_id_issuer, patient_birth_date, patient_sex, calling_ae, search_text,
                                patient_text, priority, state, reason, first_received_at, last_received_at,
                                retained_from, study_date, id)
            VALUES (@Uid, @route, @variant, @StudyUid, @Modality, @SeriesNumber, @Description, @StudyDescription, @AccessionNumber,
                    @PatientName, @PatientId, @Issuer, @BirthDate, @Sex, @CallingAe, @SearchText,
                    @PatientText, @Priority, 'NotCorrected', @reason, now_ms(), now_ms(), now_ms(), @StudyDate, {_session.NextSeriesId})
            RETURNING {SeriesRow.Columns}
            """,
            parameters)!;
    }

    private static Dapper.DynamicParameters Parameters(SeriesLabel label)
    {
        var parameters = new Dapper.DynamicParameters(label.Identity);
        parameters.AddDynamicParams(new
        {
            label.Uid,
            label.Modality,
            label.SeriesNumber,
            label.Description,
            label.StudyDescription,
            label.StudyDate,
            label.CallingAe,
            label.SearchText,
            label.PatientText,
        });
        return parameters;
    }
}
