using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Imaging.Projections;
using MarNode.Imaging.Sources;
using MarNode.Routing.Routes;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Receiving;

/// <summary>Reads from a received object's header which route it takes, and whether it can be corrected.</summary>
internal static class ArrivalReader
{
    /// <summary>
    /// A damaged data set is routed by as much of it as can be read. <paramref name="pullRouteOf"/> is
    /// asked first, with the Series Instance UID.
    /// </summary>
    public static Arrival Read(
        string path, StoredObject received, DicomPeer sender, RouteTable routes, Func<string, Route?> pullRouteOf, Stream? contents = null)
    {
        var stored = received with
        {
            SopClassUid = LedgerText.Clean(received.SopClassUid),
            SopUid = LedgerText.Clean(received.SopUid),
            TransferSyntax = LedgerText.Clean(received.TransferSyntax),
        };
        try
        {
            var file = DicomFile.OpenHeader(path, out var problem, contents);
            return Create(file.Dataset, problem is null ? WhyNot(file) : Unreadable(problem));
        }
        catch (Exception exception) when (exception is not (IOException or LedgerException))
        {
            // Whatever a header does to the code that judges it, the object must still go through.
            return Create(new DicomDataset(), Unreadable(exception.Message));
        }

        Arrival Create(DicomDataset header, string? whyNot)
        {
            var route = pullRouteOf(LedgerText.Clean(header.GetString(DicomTag.SeriesInstanceUID) ?? "")) ?? routes.Find(sender, header);
            var place = SlicePlace.Of(header);
            return new Arrival(stored, route, SeriesLabel.Of(header, stored, sender))
            {
                SenderDestinations = route?.PulledFrom is { } source ? [source] : routes.DestinationsTitled(sender.CallingAeTitle),
                SenderAddress = route?.PulledFrom is null ? sender.Address.ToString() : null,
                IsConfigured = routes.Destinations.ContainsKey,
                WhyNot = LedgerText.Clean(whyNot),
                Rank = whyNot is null ? ObjectRank.Correctable : RankOf(header, place),
                Place = place,
                InstanceNumber = header.GetInt32(DicomTag.InstanceNumber),
                QuietMs = (long)(routes.Settings.Series.QuietSeconds * 1000),
            };
        }
    }

    private static ObjectRank RankOf(DicomDataset header, SlicePlace? place) =>
        place is null || header.GetStrings(DicomTag.ImageType).Contains("LOCALIZER") ? ObjectRank.Other : ObjectRank.Slice;

    private static string? WhyNot(DicomFile file) =>
        RawDataObject.IsOurs(file.Dataset) ? null : Eligibility.WhyNot(file.Dataset, file.TransferSyntax);

    private static string Unreadable(string problem) => $"the data set cannot be read: {problem}";
}
