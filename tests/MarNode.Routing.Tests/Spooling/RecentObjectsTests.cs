using System.IO.Hashing;
using MarNode.Dicom;
using MarNode.Routing.Spooling;
using Microsoft.Extensions.Time.Testing;

namespace MarNode.Routing.Tests.Spooling;

public sealed class RecentObjectsTests : IDisposable
{
    private static readonly DicomFileMeta Meta = new(DicomUID.CTImageStorage, "1.2.3", DicomTransferSyntax.ExplicitVRLittleEndian);

    private readonly TempFolder _folder = new();
    private readonly FakeTimeProvider _clock = new();
    private readonly Spool _spool;
    private readonly RecentObjects _recent;

    public RecentObjectsTests()
    {
        _spool = new Spool(new DataDirectory(_folder.Path), "node", _clock);
        _spool.Directory.Create();
        _recent = new RecentObjects(_spool, _clock);
    }

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(1000, true)]
    [InlineData(StableStorage.BlockBytes, true)]
    [InlineData(StableStorage.BlockBytes + 1, true)]
    [InlineData(525_500, true)]
    [InlineData(RecentObjects.RoomBytes - 1, true)]
    [InlineData(RecentObjects.RoomBytes, false)]
    [InlineData(2 * RecentObjects.RoomBytes + 5000, false)]
    public void A_file_of_any_length_is_whole_on_the_disk_and_in_its_room_if_it_fits(int length, bool fits)
    {
        var header = Meta.ToBytes();
        var dataset = Noise(length - header.Length);

        var (name, stored) = Receive(dataset);

        byte[] expected = [.. header, .. dataset];
        Assert.Equal(expected, File.ReadAllBytes(_spool.PathOf(name)));
        Assert.Equal((length, header.Length, Convert.ToHexStringLower(XxHash128.Hash(dataset))), (stored.Bytes, stored.DataOffset, stored.Digest));
        using var room = _recent.Take(name);
        Assert.Equal(fits ? expected : null, ContentsOf(room));
    }

    [Fact]
    public void A_room_waits_for_each_destination_but_not_for_ever()
    {
        var names = Enumerable.Range(0, RecentObjects.MaxRooms).Select(_ => Receive(Noise(100), destinations: 2).Name).ToList();
        Assert.Null(_recent.Reserve());

        _recent.Take(names[5])!.Dispose();
        Assert.Null(_recent.Reserve());
        _recent.Take(names[5])!.Dispose();
        Assert.NotNull(_recent.Reserve());
        Assert.Null(_recent.Take(names[5]));

        Assert.Null(_recent.Reserve());
        _clock.Advance(TimeSpan.FromSeconds(3));
        Assert.NotNull(_recent.Reserve());
    }

    [Fact]
    public void A_room_that_is_being_sent_is_given_to_no_other_object()
    {
        var dataset = Noise(10_000);
        using var room = _recent.Take(Receive(dataset).Name);

        for (var others = 0; others < 2 * RecentObjects.MaxRooms; others++)
        {
            _clock.Advance(TimeSpan.FromMinutes(1));
            Receive(Noise(20_000));
        }

        Assert.Equal([.. Meta.ToBytes(), .. dataset], ContentsOf(room)!);
    }

    [Theory]
    [InlineData("damaged")]
    [InlineData("missing")]
    public async Task Memory_does_not_hide_what_happens_to_a_file_while_its_destination_is_down(string fate)
    {
        await using var site = new Site();
        var port = Loopback.FreePort();
        site.SetDestination("pacs", Site.Destination("PACS", port));
        await site.StartAsync();
        await site.SendAsync([Scans.Report("a")]);
        await site.UntilCountAsync("destinations WHERE failing_since IS NOT NULL", 1);
        var path = site.SpoolFiles[0];

        await File.WriteAllBytesAsync(path, new byte[new FileInfo(path).Length]);
        if (fate == "missing")
        {
            File.Delete(path);
        }

        using var pacs = new ScriptedPacs(port);
        await site.UntilCountAsync($"deliveries WHERE state = 'Parked' AND reason LIKE '%{fate}%'", 1);
        Assert.Empty(pacs.Received);
    }

    [Fact]
    public async Task An_object_in_memory_is_converted_from_there_and_not_from_a_file_that_has_decayed_unnoticed()
    {
        await using var site = new Site();
        site.Pacs.Accepts = (_, _) => false;
        await site.StartAsync();
        var slice = Scans.Ct("hip", 1)[0];
        await site.SendAsync([slice]);
        await site.UntilCountAsync("destinations WHERE failing_since IS NOT NULL", 1);
        var (path, writtenAt) = (site.SpoolFiles[0], File.GetLastWriteTimeUtc(site.SpoolFiles[0]));

        var bytes = await File.ReadAllBytesAsync(path);
        bytes[^100] ^= 1;
        await File.WriteAllBytesAsync(path, bytes);
        File.SetLastWriteTimeUtc(path, writtenAt);
        site.Pacs.Accepts = (_, syntax) => syntax == Wire.Implicit;

        await Site.UntilAsync(() => site.Stored.Count > 0, "the converted slice");
        Assert.Equal(slice.Dataset.GetBytes(DicomTag.PixelData).ToArray(), Scans.Parse(site.Stored[0]).GetBytes(DicomTag.PixelData).ToArray());
    }

    private static byte[] Noise(int length)
    {
        var bytes = new byte[length];
        new Random(length).NextBytes(bytes);
        return bytes;
    }

    private static byte[]? ContentsOf(RecentObjects.Room? room) => room?.Open()?.ToArray();

    private (string Name, StoredObject Stored) Receive(byte[] dataset, int destinations = 1)
    {
        using var file = new WorkFile(_spool.NewWorkPath());
        using var room = _recent.Reserve()!;
        using var writer = new ObjectWriter(file.Stream, Meta, room);
        var stored = writer.Copy(new MemoryStream(dataset));
        var name = _spool.Keep(file);
        _recent.Offer(room, name, destinations);
        return (name, stored);
    }
}
