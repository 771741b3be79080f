using System.Net;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Imaging.Derived;
using MarNode.Routing.Receiving;
using MarNode.Routing.Routes;
using MarNode.Routing.Runtime;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Operating;

/// <summary>
/// Takes back a MAR series that should not have gone. It is stopped first, so that each destination's rejection note can
/// name exactly what that has. A note is a series of its own, and is delivered like any other.
/// </summary>
internal sealed class WithdrawAction(ActionRunner actions, Ledger ledger, Spool spool, LiveRoutes routes, TimeProvider clock)
{
    private const string NoteRoute = "rejection note";

    private static readonly TimeSpan WirePatience = TimeSpan.FromSeconds(15);

    public async Task<ActionOutcome> RunAsync(long seriesId, long? correction, Asker asker)
    {
        MarSeries? mar = null;
        var stopped = await actions.RunAsync(new ActionRequest("Withdraw", asker, seriesId), session =>
        {
            var possible = Withdrawals.Possible(session, seriesId, correction);
            if (possible is not [var only])
            {
                return ActionOutcome.Refused(possible.Count == 0
                    ? "This series has no such MAR series that could be withdrawn."
                    : "This series has several MAR series. Name the correction.");
            }

            Withdrawals.Stop(session, mar = only);
            return ActionOutcome.Done($"The MAR series {only.Uid} is withdrawn, and no more of it is sent.");
        });
        if (stopped.Status != ActionStatus.Done)
        {
            return stopped;
        }

        return await IsOffTheWireAsync(mar!)
            ? ActionOutcome.Done($"{stopped.Message} {await QueueNotesAsync(mar!)}")
            : new(ActionStatus.Failed, $"{stopped.Message} An image is still on its way. Withdraw again to send the rejection note.");
    }

    private static DicomDataset StudyOf(LedgerSession session, long seriesId)
    {
        var identity = SeriesRow.Read(session, seriesId).Identity;
        var (date, description) = session.First<(string, string)>(
            "SELECT study_date, study_description FROM series WHERE id = @seriesId", new { seriesId });
        return new DicomDataset()
            .Set(DicomTag.SpecificCharacterSet, "ISO_IR 192")
            .Set(DicomTag.PatientName, identity.PatientName)
            .Set(DicomTag.PatientID, identity.PatientId)
            .Set(DicomTag.IssuerOfPatientID, identity.Issuer ?? "")
            .Set(DicomTag.PatientBirthDate, identity.BirthDate ?? "")
            .Set(DicomTag.PatientSex, identity.Sex ?? "")
            .Set(DicomTag.StudyInstanceUID, identity.StudyUid)
            .Set(DicomTag.AccessionNumber, identity.AccessionNumber)
            .Set(DicomTag.StudyDate, date)
            .Set(DicomTag.StudyDescription, description);
    }

    private async Task<bool> IsOffTheWireAsync(MarSeries mar)
    {
        for (var began = clock.GetTimestamp(); await ledger.ReadAsync(session => Withdrawals.IsOnTheWire(session, mar));)
        {
            if (clock.GetElapsedTime(began) > WirePatience)
            {
                return false;
            }

            await Task.Delay(TimeSpan.FromSeconds(0.1), clock);
        }

        return true;
    }

    private async Task<string> QueueNotesAsync(MarSeries mar)
    {
        var (study, sent) = await ledger.ReadAsync(session => (StudyOf(session, mar.SeriesId), Withdrawals.Sent(session, mar)));
        var byDestination = sent.GroupBy(item => item.Destination).ToLookup(group => routes.Current.Destinations.ContainsKey(group.Key));
        var notes = byDestination[true].Select(objects => Write(mar, study, objects)).ToList();
        var message = string.Join(' ', [
            .. byDestination[false].Select(objects => $"{objects.Key} is no longer configured, and gets no rejection note."),
            notes.Count == 0
                ? sent.Count == 0 ? "None of it had left." : "Delete the series there."
                : $"A rejection note goes to {string.Join(" and ", byDestination[true].Select(objects => objects.Key))}. An archive with IHE "
                    + "IOCM, such as dcm4chee, hides the series. Others, such as Orthanc, only store the note: delete the series there.",
        ]);
        var isFirst = await ledger.WriteAsync(session =>
        {
            if (!session.LockSeries(mar.SeriesId) || !Withdrawals.MarkNoted(session, mar))
            {
                return false;
            }

            notes.ForEach(note => Arrivals.Record(session, note.Arrival, note.File));
            session.AddEvent("RejectionNote", mar.SeriesId, message);
            return true;
        });
        spool.Remove(isFirst ? [] : notes.Select(note => note.File));
        return message;
    }

    private (Arrival Arrival, string File) Write(MarSeries mar, DicomDataset study, IGrouping<string, SentObject> objects)
    {
        var note = RejectionNote.Create(
            study.Clone(),
            [.. objects.Select(item => (item.SeriesUidIn(mar), item.SopClassUid, item.SopUid))],
            clock.GetLocalNow());
        using var file = new WorkFile(spool.NewWorkPath());
        using var writer = new ObjectWriter(file.Stream, note.Meta);
        using var dataset = note.EncodeDataset();
        var stored = writer.Copy(dataset);

        var title = routes.Current.Settings.Listener.AeTitle;
        var route = new Route(NoteRoute, Priority: 0, ForwardTo: [objects.Key]);
        var arrival = ArrivalReader.Read(file.Path, stored, new DicomPeer(title, title, IPAddress.Loopback), routes.Current, _ => route);
        return (arrival, spool.Keep(file));
    }
}
