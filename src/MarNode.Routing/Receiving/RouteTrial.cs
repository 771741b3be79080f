using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Imaging.Projections;
using MarNode.Routing.Routes;
using MarNode.Routing.Spooling;

namespace MarNode.Routing.Receiving;

/// <summary>Which route a series of files would take, judged as the node judges what arrives.</summary>
/// <param name="Route">Null if none takes it.</param>
/// <param name="Misses">Why the routes before it do not.</param>
/// <param name="IsRawData">Whether it holds projections that the node can reconstruct.</param>
internal sealed record RouteTrial(Route? Route, IReadOnlyList<string> Misses, bool IsRawData)
{
    public static RouteTrial Of(IEnumerable<string> paths, DicomPeer sender, RouteTable routes)
    {
        var unstored = new StoredObject("", "", "", Bytes: 0, DataOffset: 0, "");
        var (path, arrival) = paths.Select(path => (path, ArrivalReader.Read(path, unstored, sender, routes, _ => null)))
            .MaxBy(one => one.Item2.Rank);
        var header = DicomFile.OpenHeader(path, out _).Dataset;
        return new RouteTrial(arrival.Route, [.. routes.Misses(sender, header)], RawDataObject.IsOurs(header));
    }
}
