using MarNode.Dicom;

namespace MarNode.EndToEnd.Tests.Network;

public sealed class NodeEncodingTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public async Task Odd_private_and_broken_objects_are_forwarded_byte_for_byte()
    {
        using var pacs = new ScriptedPacs { MaxPdu = 101 };
        await using var node = await new ServedNode(_folder.Path, pacs.Port).StartAsync();
        byte[] item = [.. Wire.Element(0xFFFE, 0xE000, Wire.Element(8, 0x60, Wire.Text("CT")))];
        byte[] unknownSequence = [0xE1, 0x7F, 1, 0x10, .. "UN"u8, 0, 0, .. Wire.Little32(-1), .. item, .. Wire.Element(0xFFFE, 0xE0DD, [])];
        var longUid = $"1.{new string('7', 90)}";
        (string SopClass, string Uid, string Syntax, byte[] Dataset)[] objects =
        [
            ("1.3.99.1", "1.1", "1.3.99.2", [1, 2, 3, 4, 5, 6]),
            (Objects.SopClass, "1.2", Wire.Implicit, [.. Objects.Capture("1.2").ToBytes(), .. Wire.Element(0x7FE1, 0x10, Wire.Text("ODD"))]),
            (Objects.SopClass, "1.3", Wire.Explicit, [.. Objects.Capture("1.3").ToBytes(Wire.Explicit), .. unknownSequence]),
            (Objects.SopClass, "1.4", Wire.Implicit, Objects.Capture("1.4").SetBytes(new DicomTag(0x19, 0x1001), DicomVR.UN, item.AsMemory(..^2)).ToBytes()),
            (Objects.SopClass, "1.5", Wire.Implicit, Objects.Capture("1.5").Set(DicomTag.SpecificCharacterSet, "ISO_IR 1OO").Set(DicomTag.SeriesDescription, "ÿ\0\e$").ToBytes()),
            (DicomUID.CTImageStorage, "1.6", Wire.Explicit, [.. Enumerable.Repeat<byte>(0xEE, 1000)]),
            (DicomUID.CTImageStorage, "1.7", "1.2.840.10008.1.2.1.99", [.. Enumerable.Repeat<byte>(0xEE, 1000)]),
            (Objects.SopClass, longUid, Wire.Implicit, Objects.Capture(longUid).ToBytes()),
            (Objects.SopClass, "../../1.8", Wire.Implicit, Objects.Capture("../../1.8").ToBytes()),
        ];

        foreach (var (sopClass, uid, syntax, dataset) in objects)
        {
            using var scanner = await ScriptedPeer.AssociateAsync(node.Port, sopClass, syntax);
            Assert.Equal(0, await scanner.StoreAsync(sopClass, uid, dataset));
            await scanner.ReleaseAsync();
        }

        await pacs.UntilReceivedAsync(objects.Length);
        Assert.Equal(
            objects.Select(sent => $"{sent.SopClass} {sent.Uid} {sent.Syntax} {Convert.ToHexString(sent.Dataset)}").Order(),
            pacs.Received.Select(got => $"{got.SopClassUid} {got.SopInstanceUid} {got.TransferSyntaxUid} {Convert.ToHexString(got.Dataset)}").Order());
    }

    [SkippableFact]
    public async Task Pacs_that_takes_only_implicit_vr_gets_every_encoding_without_loss()
    {
        using var pacs = new ScriptedPacs { Accepts = (_, syntax) => syntax == Wire.Implicit };
        await using var node = await new ServedNode(_folder["node"], pacs.Port).StartAsync();
        string[][] encoders = [["dcmconv", "+tb"], ["dcmconv", "+td"], ["dcmcrle"], ["dcmcjpls"]];
        Directory.CreateDirectory(_folder["in"]);
        foreach (var (index, encoder) in encoders.Index())
        {
            (await Dcmtk.RunAsync(encoder[0], [.. encoder[1..], Objects.Capture($"1.{index}").Save(_folder["plain"]), _folder[$"in/{index}"]])).Succeeded();
        }

        Assert.DoesNotContain("Converted", (await ProcessResult.MarNodeAsync("send", _folder["in"], "--to", $"MARNODE@127.0.0.1:{node.Port}")).Succeeded().Output);

        await pacs.UntilReceivedAsync(encoders.Length);
        Assert.All(pacs.Received, received => Assert.Equal(Objects.Capture(received.SopInstanceUid).ToBytes(), received.Dataset));
    }

    [SkippableTheory]
    [InlineData("1.2.840.113619.5.2")]
    [InlineData("1.2.840.10008.1.2.4.201")]
    [InlineData("1.2.840.10008.1.2.4.51")]
    public async Task A_private_undecodable_or_lossy_syntax_that_is_offered_first_is_passed_over(string first)
    {
        await using var pacs = await StoreScp.StartAsync(_folder["pacs"], 0, "+xi");
        await using var node = await new ServedNode(_folder["node"], pacs.Port).StartAsync();
        using var scanner = await ScriptedPeer.ConnectAsync(node.Port);

        await scanner.SendAsync(Wire.Associate(Wire.AssociateRequest, [Wire.Propose(1, Objects.SopClass, first, Wire.Explicit)]));

        Assert.Equal([Wire.Explicit], Wire.Contexts(await scanner.ExpectAsync(Wire.AssociateAccept))[0].Syntaxes);
        Assert.Equal(0, await scanner.StoreAsync(Objects.SopClass, "1.1", Objects.Capture("1.1").ToBytes(Wire.Explicit)));
        await node.UntilIdleAsync();
        Assert.Equal(Objects.Capture("1.1").ToBytes(), DicomFiles.DatasetBytes(Assert.Single(pacs.Files)));
    }

    [SkippableFact]
    public async Task Data_set_of_odd_length_reaches_a_pacs_that_aborts_on_odd_fragments()
    {
        await using var pacs = await StoreScp.StartAsync(_folder["pacs"]);
        await using var node = await new ServedNode(_folder["node"], pacs.Port).StartAsync();
        using var scanner = await ScriptedPeer.AssociateAsync(node.Port, Objects.SopClass);
        var even = Objects.Capture("1.1").ToBytes();

        Assert.Equal(0, await scanner.StoreAsync(Objects.SopClass, "1.1", [.. even, .. Wire.Element(0x7FE1, 0x10, Wire.Text("ODD"))]));

        byte[] padded = [.. even, .. Wire.Element(0x7FE1, 0x10, Wire.Text("ODD "))];
        await Loopback.UntilAsync(() => Task.FromResult(pacs.Files is [var stored] && ReadIfThere(stored).AsSpan().EndsWith(padded)), "the object at the PACS");
    }

    public void Dispose() => _folder.Dispose();

    /// <summary>storescp removes the file of an object that it aborts.</summary>
    private static byte[] ReadIfThere(string path)
    {
        try
        {
            return File.ReadAllBytes(path);
        }
        catch (FileNotFoundException)
        {
            return [];
        }
    }
}
