using System.Runtime.Versioning;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Tests.Receiving;

public sealed class ReceivingTests(Databases databases) : IClassFixture<Databases>
{
    [SkippableTheory, OnBothLedgers]
    public async Task Originals_go_out_byte_for_byte_before_their_series_is_complete(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        var slices = Scans.Ct("hip", 3);

        await site.SendAsync(slices);
        await site.DeliveredAsync();

        Assert.Equal(slices.Select(slice => slice.Bytes()), site.Stored.Select(stored => stored.Dataset));
        Assert.Equal(["Waiting"], await site.QueryAsync<string>("SELECT state FROM series"));
    }

    [SkippableTheory, OnBothLedgers]
    public async Task Objects_that_cannot_be_understood_are_forwarded_untouched_with_a_reason(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        byte[] oddText = [.. Wire.Element(8, 5, Wire.Text("ISO_IR 999")), .. Wire.Element(0x10, 0x10, [0xFF, 0, 0x1B, (byte)'\'', 0x81])];
        (string Class, string Uid, string Syntax, byte[] Dataset)[] objects =
        [
            (DicomUID.CTImageStorage, "1.2.1", Wire.Explicit, [.. Enumerable.Range(0, 4000).Select(index => (byte)(index * 37))]),
            ("1.3.6.1.4.1.99999.1", "1.2.2", "1.3.6.1.4.1.99999.2", [1, 2, 3, 4, 5, 6]),
            (DicomUID.CTImageStorage, "../../escaped", Wire.Implicit, [.. oddText, .. Wire.Element(0x20, 0xE, Wire.Text("../../escaped2"))]),
            (DicomUID.CTImageStorage, "1.2." + new string('7', 90), Wire.Implicit, Wire.Element(0x20, 0xE, Wire.Text(string.Concat(Enumerable.Range(0, 2000))))),
        ];

        foreach (var (sopClass, uid, syntax, dataset) in objects)
        {
            using var scanner = await ScriptedPeer.AssociateAsync(site.Node.Port!.Value, sopClass, syntax);
            Assert.Equal(0, await scanner.StoreAsync(sopClass, uid, dataset));
        }

        await site.DeliveredAsync();
        Assert.Equal(objects.Select(sent => (sent.Class, sent.Uid, sent.Syntax)), site.Stored.Select(stored => (stored.SopClassUid, stored.SopInstanceUid, stored.TransferSyntaxUid)));
        Assert.Equal(objects.Select(sent => sent.Dataset), site.Stored.Select(stored => stored.Dataset));
        Assert.Equal(4, await site.CountAsync("series WHERE state = 'NotCorrected' AND reason <> ''"));
        Assert.Empty(Directory.GetFileSystemEntries(site.Folder.Path, "*escaped*", SearchOption.AllDirectories));
    }

    [Fact]
    public async Task An_object_cut_off_half_way_is_discarded_and_the_earlier_ones_stay()
    {
        await using var site = new Site();
        await site.StartAsync();
        using (var scanner = await ScriptedPeer.AssociateAsync(site.Node.Port!.Value, DicomUID.CTImageStorage))
        {
            await scanner.StoreAsync(DicomUID.CTImageStorage, "1.2.1", new byte[100]);
            await scanner.SendAsync(Wire.Message(1, Wire.StoreRequest(DicomUID.CTImageStorage, "1.2.2")));
            await scanner.SendAsync(Wire.Pdu(Wire.Data, Wire.Pdv(1, isCommand: false, isLast: false, new byte[100])));
            await Site.UntilAsync(() => Directory.GetFiles(site.Spool.WorkFolder).Length == 1, "the second object to be under way");
        }

        await Site.UntilAsync(() => Directory.GetFiles(site.Spool.WorkFolder).Length == 0, "the part to be removed");
        await site.DeliveredAsync();
        Assert.Equal(["1.2.1"], site.Stored.Select(stored => stored.SopInstanceUid));
        Assert.Single(site.SpoolFiles);
    }

    [SkippableTheory, OnBothLedgers]
    public async Task An_object_that_no_route_takes_is_refused_and_shown(LedgerKind kind)
    {
        await using var site = await Site.CreateAsync(databases, kind);
        site.Settings = site.Settings with { Routes = [site.Settings.Routes[0] with { Match = new Dictionary<string, IReadOnlyList<string>> { ["Modality"] = ["CT"] } }] };
        await site.StartAsync();

        var statuses = await site.TrySendAsync([Scans.Report("a"), Scans.Report("b"), Scans.Ct("hip", 1)[0]]);

        Assert.Equal([0x0124, 0x0124, 0], statuses.Select(status => (int)status.Code));
        Assert.Contains("No route takes", Assert.Single(await site.QueryAsync<string>("SELECT detail FROM events WHERE kind = 'Refused'")));
        Assert.Single(site.SpoolFiles);
    }

    [Fact]
    public async Task A_disk_near_its_reserve_refuses_with_A700_until_there_is_room()
    {
        await using var site = new Site();
        await site.StartAsync();
        site.Apply(site.Settings with { Spool = new SpoolSettings { MinFreeMegabytes = int.MaxValue } });

        Assert.Equal(0xA700, (await site.TrySendAsync([Scans.Report("a")]))[0].Code);
        Assert.Empty(site.SpoolFiles);
        Assert.Contains("nearly full", site.Log);

        site.Apply(site.Settings);
        await site.SendAsync([Scans.Report("a")]);
    }

    [Fact]
    public async Task An_object_beyond_the_size_limit_is_refused_with_A700()
    {
        await using var site = new Site();
        site.Settings = site.Settings with { Listener = site.Settings.Listener with { MaxObjectMegabytes = 1 } };
        await site.StartAsync();
        var large = new DicomFile(Scans.Report("large").Dataset.SetBytes(DicomTag.EncapsulatedDocument, DicomVR.OB, new byte[2 << 20]));

        Assert.Equal(0xA700, (await site.TrySendAsync([large]))[0].Code);
        Assert.Equal(1, await site.CountAsync("events WHERE kind = 'Refused'"));
        Assert.Empty(site.SpoolFiles);
    }

    [Theory]
    [InlineData("CT_1", "MARNODE", "127.0.0.0/8", true)]
    [InlineData("CT_1", "MAR_HIP", "127.0.0.1", true)]
    [InlineData("CT_1", "OTHER", "127.0.0.1", false)]
    [InlineData("MR_1", "MARNODE", "127.0.0.1", false)]
    [InlineData("CT_1", "MARNODE", "127.0.0.2", false)]
    public async Task Only_allowed_senders_that_call_one_of_the_nodes_titles_get_in(string calling, string called, string allowedAddress, bool admitted)
    {
        await using var site = new Site();
        site.Settings = site.Settings with
        {
            Listener = site.Settings.Listener with { AllowedCallingAeTitles = ["CT_*"], AllowedAddresses = [allowedAddress] },
            Routes = [site.Settings.Routes[0] with { Name = "hip", Match = new Dictionary<string, IReadOnlyList<string>> { ["CalledAeTitle"] = ["MAR_*"] } }, site.Settings.Routes[0]],
        };
        await site.StartAsync();

        var failure = await Record.ExceptionAsync(() => site.TrySendAsync([Scans.Report("a")], calling, called: called));

        Assert.Equal(admitted ? null : typeof(DicomNetworkException), failure?.GetType());
        Assert.Equal(admitted ? 1 : 0, site.SpoolFiles.Length);
        await site.UntilCountAsync("events WHERE kind = 'Refused'", admitted ? 0 : 1);
    }

    [Fact]
    public async Task A_call_to_the_wrong_title_is_shown_with_the_right_one()
    {
        await using var site = new Site();
        await site.StartAsync();

        await Assert.ThrowsAsync<DicomNetworkException>(() => site.TrySendAsync([Scans.Report("a")], called: "MAR_NODE"));

        await site.UntilCountAsync("events WHERE kind = 'Refused' AND detail LIKE '%It called MAR_NODE, and this node is MARNODE.'", 1);
    }

    [SkippableFact, UnsupportedOSPlatform("windows")]
    public async Task Only_the_nodes_account_can_read_the_data_directory()
    {
        Skip.If(OperatingSystem.IsWindows());
        await using var site = new Site();
        Directory.CreateDirectory(site.Settings.DataDirectory);
        await site.StartAsync();
        await site.SendAsync(Scans.Ct("hip", 2));
        await site.SettleAsync();

        var entries = Directory.GetFileSystemEntries(site.Folder.Path, "*", SearchOption.AllDirectories);
        Assert.Contains(entries, path => path.EndsWith("-wal", StringComparison.Ordinal));
        Assert.All(entries, path => Assert.Equal((path, 0), (path, (int)new FileInfo(path).UnixFileMode is var mode and >= 0 ? mode & 0b111_111 : 0)));
    }
}
