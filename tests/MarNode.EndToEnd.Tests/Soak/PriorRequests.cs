using System.Text.Json.Nodes;
using MarNode.Dicom;

namespace MarNode.EndToEnd.Tests.Soak;

/// <summary>
/// An archive of earlier studies, and somebody who asks for one after another, by C-MOVE and C-GET in turn. The archive stops in the
/// middle of each, so that every mishap meets a pull of its own. Earlier pulls go on: a node gives up one that is cut short six times.
/// </summary>
internal sealed class PriorRequests : IDisposable
{
    private const string AeTitle = "ARCHIVE";
    private const int HeldSlice = 12;

    private static readonly string[] Methods = ["Move", "Get"];

    private readonly ScriptedPacs _archive = new();
    private readonly ServedNode[] _nodes;
    private readonly DicomFile[][] _series;
    private readonly HashSet<string> _owed;
    private volatile Hold _hold = new("");
    private int _asked;
    private int _moves;

    /// <summary>Adds the archive to the nodes' configurations.</summary>
    public PriorRequests(ServedNode[] nodes, int studies, int seed)
    {
        var objects = Workload.Create(2 * studies * Workload.ObjectsPerStudy, ~seed).Where(item => item.WantsCorrection).ToArray();
        _nodes = nodes;
        _owed = [.. objects.Select(item => item.Meta.SopInstanceUid)];
        _series = [.. objects.GroupBy(item => item.SeriesUid, item => Open(item.Meta, item.Dataset)).Select(series => series.ToArray())];
        var script = new ScriptedArchive(_series.SelectMany(series => series))
        {
            MovesAs = AeTitle,
            MovePort = () => nodes[Interlocked.Increment(ref _moves) % nodes.Length].Port,
        }.Serve(_archive);
        script.Decide = (retrieval, index) => index == HeldSlice ? _hold.EnterAsync(script.SeriesOf(retrieval)) : Task.FromResult(Fate.Sent);
        foreach (var node in nodes)
        {
            foreach (var method in Methods)
            {
                node.Settings["Destinations"]![method] =
                    new JsonObject { [nameof(AeTitle)] = AeTitle, ["Host"] = "127.0.0.1", ["Port"] = _archive.Port, ["Retrieve"] = method };
            }

            node.Save();
        }
    }

    /// <summary>Asks for the next study, and returns once half of a series has been sent.</summary>
    public async Task BeginAsync()
    {
        var slice = _series[_asked][0].Dataset;
        _hold = new Hold(slice.GetString(DicomTag.SeriesInstanceUID)!);
        var request = new JsonObject { ["studyUid"] = slice.GetString(DicomTag.StudyInstanceUID) };
        var path = $"/api/destinations/{Methods[_asked % Methods.Length]}/pull";
        var node = _nodes[_asked++ % _nodes.Length];
        await Loopback.UntilAsync(() => IsTakenAsync(node, path, request.ToJsonString()), "a node to take a pull");
        await Loopback.UntilAsync(() => Task.FromResult(_hold.IsReached), "a pull to be under way");
    }

    /// <summary>Lets the archive go on. Every third time it forgets a slice, and reports success.</summary>
    public void Resume() => _hold.Release(_asked % 3 == 0 ? Fate.Forgotten : Fate.Sent);

    /// <summary>Requires that the archive got no original, and one whole MAR series of each series. Returns the number of images.</summary>
    public int Verify()
    {
        var images = _archive.Received.DistinctBy(copy => copy.SopInstanceUid)
            .Select(copy => Open(new(copy.SopClassUid, copy.SopInstanceUid, DicomTransferSyntax.FromUid(copy.TransferSyntaxUid)), copy.Dataset).Dataset)
            .ToArray();
        var sources = images.Select(image => image.GetItem(DicomTag.SourceImageSequence)?.GetString(DicomTag.ReferencedSOPInstanceUID));
        Assert.Equal(_owed.Order(StringComparer.Ordinal), sources.Order(StringComparer.Ordinal));
        Assert.Equal(_series.Length, images.DistinctBy(image => image.GetString(DicomTag.SeriesInstanceUID)).Count());
        return images.Length;
    }

    public void Dispose() => _archive.Dispose();

    private static DicomFile Open(DicomFileMeta meta, byte[] dataset) => DicomFile.Open(new MemoryStream([.. meta.ToBytes(), .. dataset]));

    private static async Task<bool> IsTakenAsync(ServedNode node, string path, string request)
    {
        try
        {
            return (await node.RequestAsync(path, request)).Status == 200;
        }
        catch (HttpRequestException)
        {
            return false;
        }
    }

    private sealed class Hold(string heldSeries)
    {
        private readonly TaskCompletionSource<Fate> _fate = new(TaskCreationOptions.RunContinuationsAsynchronously);
        private volatile bool _isReached;

        public bool IsReached => _isReached;

        public Task<Fate> EnterAsync(string? series)
        {
            if (series != heldSeries || _fate.Task.IsCompleted)
            {
                return Task.FromResult(Fate.Sent);
            }

            _isReached = true;
            return _fate.Task;
        }

        public void Release(Fate fate) => _fate.SetResult(fate);
    }
}
