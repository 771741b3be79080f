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

    private SeriesAssignment(LedgerSession session, Arrival arrival)
    {
        _session = session;
        _arrival = arrival;
        _candidates = session.Query<SeriesRow>(
            $"SELECT {SeriesRow.Columns} FROM series WHERE uid = @Uid ORDER BY id {session.ForUpdate}", new { arrival.Label.Uid });
        History = ObjectHistory.Read(session, arrival.Stored.SopUid);
    }

    public ObjectHistory History { get; }

    private SeriesIdentity Identity => _arrival.Label.Identity;

    /// <summary>Locks every series of the UID. The one that is returned may be new.</summary>
    public static (SeriesRow Series, SeriesAssignment Assignment) Lock(LedgerSession session, Arrival arrival)
    {
        // Creating fails if another transaction has just done it, whose row is then among the candidates.
        while (true)
        {
            var assignment = new SeriesAssignment(session, arrival);
            if ((assignment.Find() ?? assignment.Create()) is { } series)
            {
                return (series, assignment);
            }
        }
    }

    /// <summary>
    /// Takes the object out of the series that held it under another identity. Returns those that this has newly flagged.
    /// </summary>
    public List<long> TakeOver(SeriesRow series)
    {
        List<long> flagged = [];
        foreach (var former in _candidates.Where(other => other.Id != series.Id && !Fits(other)))
        {
            var versions = History.VersionsIn(former.Id);
            if (!versions.Exists(version => version.IsLatest))
            {
                continue;
            }

            InstanceRows.Supersede(_session, former.Id, _arrival.Stored.SopUid);

            // The very same bytes have changed no identity: schema 1 kept two patients with one UID in one row.
            if (versions.Exists(version => version.Digest != _arrival.Stored.Digest) && former.ReplacedBy != series.Id)
            {
                Replace(former.Id, series.Id);
                flagged.Add(former.Id);
            }
        }

        return flagged;
    }

    private SeriesRow? Find()
    {
        var onRoute = _candidates.FindAll(series => series.Route == _arrival.Route.Name);
        return onRoute.FindLast(series => series.Identity.Match(Identity) == IdentityMatch.Same)
            ?? onRoute.Where(Fits).OrderBy(series => History.VersionsIn(series.Id).Exists(version => version.IsLatest)).LastOrDefault()
            ?? (onRoute.FindLast(CanBeFilledIn) is { } incomplete ? FillIn(incomplete) : null);
    }

    /// <summary>A PACS that passes an object back may have coerced its name or accession number, which corrects nothing.</summary>
    private bool Fits(SeriesRow series) =>
        series.Identity.Match(Identity) is IdentityMatch.Same or IdentityMatch.Lacks
        || (series.Identity.SharesIdAndStudy(Identity) && _arrival.SenderDestinations.Any(sender => History.IsReturnFrom(sender, _arrival)));

    /// <summary>The slice that lacks an attribute may be the first to come, and must not split its series.</summary>
    private bool CanBeFilledIn(SeriesRow series) =>
        series.Identity.Match(Identity) == IdentityMatch.Adds
        && series is { State: not (CorrectionState.Running or CorrectionState.Corrected), ReplacedBy: null }
        && History.VersionsIn(series.Id).Count == 0;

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

    private SeriesRow? Create()
    {
        // One identity has one number on every route, so that two routes make the same derived series.
        var taken = _candidates.Where(series => series.Route == _arrival.Route.Name).Select(series => series.Variant).ToList();
        var twin = _candidates.Find(
            series => series.Identity.Match(Identity) == IdentityMatch.Same && !taken.Contains(series.Variant));
        var variant = twin?.Variant ?? _candidates.Select(series => series.Variant + 1).DefaultIfEmpty().Max();
        var reason = _arrival.Route switch
        {
            { IsPull: true } => "it is being pulled, and is corrected once all of it has come",
            { Plan: null } => "its route only forwards",
            _ => _arrival.WhyNot,
        };
        var parameters = Parameters(_arrival.Label);
        parameters.AddDynamicParams(new { route = _arrival.Route.Name, _arrival.Route.Priority, variant, reason });
        return _session.First<SeriesRow>(
            $"""
            INSERT INTO series (uid, route, variant, study_uid, modality, series_number, description, study_description, accession_number,
                                patient_name, patient_id, patient_id_issuer, patient_birth_date, patient_sex, calling_ae, search_text,
                                patient_text, priority, state, reason, first_received_at, last_received_at, retained_from)
            VALUES (@Uid, @route, @variant, @StudyUid, @Modality, @SeriesNumber, @Description, @StudyDescription, @AccessionNumber,
                    @PatientName, @PatientId, @Issuer, @BirthDate, @Sex, @CallingAe, @SearchText,
                    @PatientText, @Priority, 'NotCorrected', @reason, now_ms(), now_ms(), now_ms())
            ON CONFLICT (uid, route, variant) DO NOTHING
            RETURNING {SeriesRow.Columns}
            """,
            parameters);
    }

    private void Replace(long formerId, long seriesId)
    {
        _session.Execute(
            """
            UPDATE series SET replaced_by = @seriesId, replaced_at = now_ms() WHERE id = @formerId;
            UPDATE series SET replaced_by = NULL, replaced_at = NULL WHERE id = @seriesId
            """,
            new { formerId, seriesId });
        JobResults.CancelOpen(_session, formerId, $"it came again under another patient or study, as series {seriesId}");
        _session.AddEvent(
            "Replaced",
            formerId,
            $"Its objects came again under another patient or study, as series {seriesId}. What was sent from here stays in the PACS.");
        _session.AddEvent("Replaces", seriesId, $"Its objects came before under another patient or study, as series {formerId}.");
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
            label.CallingAe,
            label.SearchText,
            label.PatientText,
        });
        return parameters;
    }
}
