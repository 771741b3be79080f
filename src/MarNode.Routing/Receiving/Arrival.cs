using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Imaging.Projections;
using MarNode.Imaging.Sources;
using MarNode.Routing.Routes;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Receiving;

/// <summary>A received object and what its header says.</summary>
internal sealed record Arrival(StoredObject Stored, Route Route, SeriesLabel Label)
{
    /// <summary>The destinations that have the sender's AE title, and so are taken to be the sender.</summary>
    public IReadOnlyList<string> SenderDestinations { get; init; } = [];

    /// <summary>Null if it can be corrected.</summary>
    public string? WhyNot { get; init; }

    public SlicePlace? Place { get; init; }

    public long QuietMs { get; init; }

    /// <summary>Whether a file that the ledger lists is there, and whole. Only then can a second copy be let go.</summary>
    public Func<SpoolEntry, bool> SpoolHolds { get; init; } = _ => false;

    /// <summary>Null if no route takes it. A damaged data set is routed by as much of it as can be read.</summary>
    public static Arrival? Read(string path, StoredObject stored, DicomPeer peer, RouteTable routes)
    {
        try
        {
            var file = DicomFile.OpenHeader(path, out var problem);
            var header = file.Dataset;
            return Create(header, problem is not null ? Unreadable(problem) : RawDataObject.IsOurs(header) ? null : Eligibility.WhyNot(header, file.TransferSyntax));
        }
        catch (Exception exception) when (exception is not IOException)
        {
            // Whatever a header does to the code that judges it, the object must still go through.
            return Create(new DicomDataset(), Unreadable(exception.Message));
        }

        static string Unreadable(string problem) => $"the data set cannot be read: {problem}";

        Arrival? Create(DicomDataset header, string? whyNot) => routes.Find(peer, header) is not { } route ? null : new Arrival(stored, route, SeriesLabel.Of(header, stored, peer))
        {
            SenderDestinations = routes.DestinationsTitled(peer.CallingAeTitle),
            WhyNot = LedgerText.Clean(whyNot),
            Place = SlicePlace.Of(header),
            QuietMs = (long)(routes.Settings.Series.QuietSeconds * 1000),
        };
    }
}
