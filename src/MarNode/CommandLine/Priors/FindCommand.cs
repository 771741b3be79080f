using System.CommandLine;
using MarNode.CommandLine.Images;
using MarNode.CommandLine.Network;
using MarNode.Dashboard.Parts;
using MarNode.Dicom.Network;
using MarNode.Routing.Retrieving;

namespace MarNode.CommandLine.Priors;

internal static class FindCommand
{
    public static Command Create()
    {
        var source = new Argument<string>("DESTINATION") { Description = "A destination of the running node by its name, or any peer as AE@HOST:PORT." };
        var name = new Option<string>("--patient-name") { Description = "The patient's names, or their starts, in any order.", HelpName = "NAME" };
        var id = new Option<string>("--patient-id") { Description = "The patient's ID.", HelpName = "ID" };
        var accession = new Option<string>("--accession") { Description = "The study's accession number.", HelpName = "NUMBER" };
        var date = new Option<string>("--date") { Description = "The day of the study, or with --until the first day.", HelpName = "YYYY-MM-DD" };
        var until = new Option<string>("--until") { Description = "The last day.", HelpName = "YYYY-MM-DD" };
        var study = new Option<string>("--study") { Description = "List the series of this study.", HelpName = "UID" };
        var command = new Command("find", "Search a PACS for CT studies (C-FIND or QIDO-RS).") { source, name, id, accession, date, until, study };
        var peer = new PeerOptions(command);
        var node = new NodeOptions(command);
        command.SetAction(async (parsed, cancellation) =>
        {
            var criteria = new StudyCriteria
            {
                PatientName = parsed.GetValue(name),
                PatientId = parsed.GetValue(id),
                AccessionNumber = parsed.GetValue(accession),
                Date = parsed.GetValue(date),
                Until = parsed.GetValue(until),
                StudyUid = parsed.GetValue(study),
            };
            if (criteria.Problem() is { } problem)
            {
                throw CommandException.Usage(problem);
            }

            var destination = parsed.GetRequiredValue(source);
            if (destination.Contains('@', StringComparison.Ordinal))
            {
                Print(await AskPeerAsync(peer.Destination(destination, parsed), criteria, cancellation));
                return;
            }

            using var client = node.Connect(parsed);
            Print(await client.PostAsync<StudyList>(destination, "find", criteria, cancellation));
        });
        return command;
    }

    private static async Task<StudyList> AskPeerAsync(DicomDestination peer, StudyCriteria criteria, CancellationToken cancellation)
    {
        try
        {
            await using var archive = new DimseArchive(new DicomSender(), () => peer);
            return await new ArchiveSearch(archive).FindAsync(criteria, cancellation);
        }
        catch (RetrievalException exception)
        {
            throw exception.InnerException is DicomNetworkException cause && cause is { InnerException: not null } or { Kind: DicomNetworkFailure.AssociationRejected }
                ? PeerOptions.Failure(peer, cause)
                : CommandException.Failure(Terminal.Printable(exception.Message));
        }
    }

    private static void Print(StudyList found)
    {
        if (found.Studies.Count > 0)
        {
            PrintTable(
                ["date", "accession", "patient", "ID", "description", "study UID"],
                found.Studies.Select(study => new[]
                {
                    $"{study.Date:yyyy-MM-dd}", study.AccessionNumber, Wording.Person(study.PatientName ?? ""), study.PatientId ?? "",
                    study.Description, study.StudyUid,
                }));
        }

        if (found.Studies is [{ Series: { Count: > 0 } all }])
        {
            Console.WriteLine();
            PrintTable(
                ["number", "modality", "objects", "description", "series UID", "not pulled, because"],
                all.Select(series => new[]
                {
                    $"{series.Number}", series.Modality, $"{series.Objects}", series.Description, series.SeriesUid,
                    series.WhyNot ?? "",
                }));
        }

        if (found is { HasMore: true } or { Studies.Count: 0 })
        {
            throw CommandException.Failure(found.Message);
        }

        if (found.MayLackSpellings)
        {
            Console.Error.WriteLine(found.Message);
        }
    }

    /// <summary>No line is wrapped, so that a UID can be copied. A column that is empty throughout is left out.</summary>
    private static void PrintTable(string[] headings, IEnumerable<string[]> rows)
    {
        string[][] lines = [headings, .. rows.Select(row => Array.ConvertAll(row, Terminal.Printable))];
        var columns = Enumerable.Range(0, headings.Length)
            .Where(column => lines.Skip(1).Any(line => line[column] != ""))
            .Select(column => (Index: column, Width: lines.Max(line => line[column].Length)))
            .ToList();
        foreach (var line in lines)
        {
            Console.WriteLine(string.Join("  ", columns.Select(column => line[column.Index].PadRight(column.Width))).TrimEnd());
        }
    }
}
