using System.Collections.Concurrent;
using System.IO.Enumeration;
using System.Net.Sockets;
using MarNode.Dicom;

namespace MarNode.TestSupport;

/// <summary>What a <see cref="ScriptedArchive"/> does with one object of a retrieval.</summary>
public enum Fate
{
    Sent,
    Failed,

    /// <summary>Neither sent nor counted.</summary>
    Forgotten,

    /// <summary>Not yet: the archive sends a pending response, and decides again.</summary>
    Pending,

    /// <summary>The archive drops its connections.</summary>
    HangUp,
}

/// <summary>Gives a <see cref="ScriptedPacs"/> C-FIND, C-MOVE and C-GET over CT images, with the faults that a test asks for.</summary>
public sealed class ScriptedArchive(IEnumerable<DicomFile> files)
{
    private const int Store = 0x01, Get = 0x10, Find = 0x20, Move = 0x21, Cancel = 0xFFF;

    private readonly ConcurrentDictionary<int, DicomDataset> _identifiers = new();
    private int _retrievals;

    /// <summary>The port that C-MOVE sends to. Null for a title that the archive does not know.</summary>
    public Func<int?> MovePort { get; set; } = () => null;

    /// <summary>Is given the number of the retrieval and of the object, both from 0. It may take its time.</summary>
    public Func<int, int, Task<Fate>> Decide { get; set; } = (_, _) => Task.FromResult(Fate.Sent);

    public bool ListsImages { get; set; } = true;

    /// <summary>Whether it takes a query for more of an image than its UID.</summary>
    public bool DescribesImages { get; set; } = true;

    public bool CountsImages { get; set; } = true;

    public bool NamesMoveOriginator { get; set; } = true;

    /// <summary>The title that it calls from when it moves objects.</summary>
    public string MovesAs { get; set; } = "PACS";

    public int Retrievals => Volatile.Read(ref _retrievals);

    public ConcurrentQueue<DicomDataset> Queries { get; } = new();

    public string? SeriesOf(int retrieval) => _identifiers[retrieval].GetString(DicomTag.SeriesInstanceUID);

    public ScriptedArchive Serve(ScriptedPacs pacs)
    {
        pacs.Script = peer => ServeAsync(pacs, peer);
        return this;
    }

    private static DicomDataset Parse(byte[] identifier) => DicomFile.Open(
        new MemoryStream([.. new DicomFileMeta("1", "1", DicomTransferSyntax.ImplicitVRLittleEndian).ToBytes(), .. identifier])).Dataset;

    private static byte[] Encode(DicomFile file)
    {
        using var bytes = new MemoryStream();
        file.EncodeDataset().CopyTo(bytes);
        return bytes.ToArray();
    }

    private static byte[] Response(WireMessage request, int status, byte[]? identifier, params (int, object)[] counts) => Wire.Message(
        request.Context,
        Wire.Command([(0x100, request.Number(0x100) | 0x8000), (0x120, request.Number(0x110)), (0x800, identifier is null ? 0x101 : 0), (0x900, status), .. counts]),
        identifier);

    private async Task ServeAsync(ScriptedPacs pacs, ScriptedPeer peer)
    {
        var syntaxes = await pacs.NegotiateAsync(peer);
        while (await peer.ReceiveMessageAsync() is { } request)
        {
            var goesOn = request.Number(0x100) switch
            {
                Find => await FindAsync(peer, request),
                Get => await RetrieveAsync(peer, request, peer, syntaxes.First(context => context.Value == Wire.Explicit).Key),
                Move => await MoveAsync(peer, request),
                Cancel => true,
                _ => await pacs.AnswerAsync(peer, request, syntaxes),
            };
            if (!goesOn)
            {
                return;
            }
        }
    }

    private IEnumerable<DicomFile> Matching(DicomDataset identifier) => files.Where(file => identifier.All(key =>
        key.Tag == DicomTag.SpecificCharacterSet
        || identifier.GetString(key.Tag) is not { } pattern
        || !file.Dataset.Contains(key.Tag)
        || FileSystemName.MatchesSimpleExpression(pattern, file.Dataset.GetString(key.Tag) ?? "")));

    private async Task<bool> FindAsync(ScriptedPeer peer, WireMessage request)
    {
        var identifier = Parse(request.Dataset);
        Queries.Enqueue(identifier);
        var uniqueKey = identifier.GetString(DicomTag.QueryRetrieveLevel) switch
        {
            "STUDY" => DicomTag.StudyInstanceUID,
            "SERIES" => DicomTag.SeriesInstanceUID,
            _ => DicomTag.SOPInstanceUID,
        };
        var isRefused = uniqueKey == DicomTag.SOPInstanceUID && (!ListsImages || (!DescribesImages && identifier.Contains(DicomTag.ImageType)));
        foreach (var group in Matching(identifier).Where(_ => !isRefused).GroupBy(file => file.Dataset.GetString(uniqueKey)))
        {
            var match = new DicomDataset();
            foreach (var element in group.First().Dataset.Where(element => element.Tag == DicomTag.SpecificCharacterSet || identifier.Contains(element.Tag)))
            {
                match.Set(element);
            }

            if (CountsImages && uniqueKey == DicomTag.SeriesInstanceUID)
            {
                match.Set(DicomTag.NumberOfSeriesRelatedInstances, group.Count());
            }

            await peer.SendAsync(Response(request, 0xFF00, Encode(new DicomFile(match, DicomTransferSyntax.ImplicitVRLittleEndian))));
        }

        await peer.SendAsync(request.Response(isRefused ? 0xA900 : 0));
        return true;
    }

    private async Task<bool> MoveAsync(ScriptedPeer peer, WireMessage request)
    {
        if (MovePort() is not { } port)
        {
            await peer.SendAsync(request.Response(0xA801));
            return true;
        }

        try
        {
            using var target = await ScriptedPeer.ConnectAsync(port);
            var context = Wire.Propose(1, DicomUID.CTImageStorage, Wire.Explicit);
            await target.SendAsync(Wire.Associate(Wire.AssociateRequest, [context], called: request.Text(0x600), calling: MovesAs));
            await target.ExpectAsync(Wire.AssociateAccept);
            return await RetrieveAsync(peer, request, target, 1);
        }
        catch (SocketException)
        {
            await peer.SendAsync(request.Response(0xA702));
            return true;
        }
    }

    /// <summary>Unasked, it sends no pending response, which the standard allows.</summary>
    private async Task<bool> RetrieveAsync(ScriptedPeer peer, WireMessage request, ScriptedPeer target, byte context)
    {
        var retrieval = Interlocked.Increment(ref _retrievals) - 1;
        var identifier = _identifiers[retrieval] = Parse(request.Dataset);
        (int, object)[] originator = NamesMoveOriginator && target != peer ? [(0x1030, "MARNODE")] : [];
        var (completed, failed) = (0, 0);
        foreach (var (index, file) in Matching(identifier).Index())
        {
            Fate fate;
            while ((fate = await Decide(retrieval, index)) == Fate.Pending)
            {
                await peer.SendAsync(Response(request, 0xFF00, null));
            }

            switch (fate)
            {
                case Fate.HangUp:
                    return false;
                case Fate.Failed:
                    failed++;
                    break;
                case Fate.Sent:
                    var command = Wire.Command([(0x2, file.Meta.SopClassUid), (0x100, Store), (0x110, index), (0x700, 0), (0x800, 0), (0x1000, file.Meta.SopInstanceUid), .. originator]);
                    await target.SendAsync(Wire.Message(context, command, Encode(file)));
                    _ = await target.ReceiveMessageAsync() is { Status: 0 } ? completed++ : failed++;
                    break;
            }
        }

        await peer.SendAsync(Response(request, failed > 0 ? 0xB000 : 0, null, (0x1021, completed), (0x1022, failed), (0x1023, 0)));
        return true;
    }
}
