using System.Collections;
using MarNode.Dicom;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Tests.Derived;

public class OverlayTests
{
    private const int Pixels = Scan.Size * Scan.Size;

    [SkippableTheory]
    [InlineData(0x6000, 12)]
    [InlineData(0x6002, 15)]
    public async Task Overlay_in_an_unused_bit_becomes_overlay_data_that_pydicom_reads(ushort group, int bit)
    {
        using var clean = new Scan();
        using var scan = new Scan();
        clean.Add(TwelveBits());
        var image = Scan.Restore(TwelveBits(), (pixel, value) => value | (IsMarked(pixel, 1) ? 1 << bit : 0));
        Declare(image, 0x6000).Set(OverlayBitsAllocated, 16).Set(OverlayBitPosition, 13);
        scan.Add(Declare(image, group).Set(OverlayBitsAllocated with { Group = group }, 16).Set(OverlayBitPosition with { Group = group }, bit));

        var derived = Assert.Single(scan.Correct().Derived);

        Assert.Equal(Scan.Words(clean.Correct().Derived[0]), Scan.Words(derived));
        Assert.Empty(await Validator.ErrorsAsync(derived));
        var print = $"import pydicom, sys; print(*pydicom.dcmread(sys.argv[1]).overlay_array({group}).flat, sep='', end='')";
        var read = await ProcessResult.RunAsync(Require.Python("pydicom", "python3-pydicom"), "-c", print, scan.Add(derived));
        Assert.Equal(string.Concat(Marks(1).Select(marked => marked ? '1' : '0')), read.Succeeded().Output);
    }

    [Fact]
    public void Overlay_that_is_declared_but_stored_nowhere_is_not_declared_again()
    {
        using var scan = new Scan();
        scan.Add(Declare(Scan.Slice(), 0x6000).Set(OverlayBitsAllocated, 16).Set(OverlayBitPosition, 12));

        Assert.DoesNotContain(Assert.Single(scan.Correct().Derived), element => element.Tag.Group == 0x6000);
    }

    [Fact]
    public void Each_frame_gets_its_own_frame_of_an_overlay()
    {
        using var scan = new Scan();
        var data = new byte[2 * Pixels / 8];
        new BitArray([.. Marks(2), .. Marks(3)]).CopyTo(data, 0);
        scan.Add(Declare(EnhancedScan.Create(), 0x6000).Set(OverlayBitsAllocated, 1).Set(OverlayBitPosition, 0)
            .Set(NumberOfFramesInOverlay, 2).Set(ImageFrameOrigin, 2).SetBytes(OverlayData, DicomVR.OW, data));

        var overlays = scan.Correct().Derived.Select(image => new BitArray(image.GetBytes(OverlayData).ToArray()).Cast<bool>().ToArray());

        Assert.Equal([Marks(3), Marks(2), []], overlays);
    }

    private static bool IsMarked(int pixel, int frame) => pixel % (6 + frame) == 2;

    private static bool[] Marks(int frame) => [.. Enumerable.Range(0, Pixels).Select(pixel => IsMarked(pixel, frame))];

    private static DicomDataset TwelveBits() => Scan.Restore(Scan.Slice(), (_, hu) => hu + 1024)
        .Set(BitsStored, 12).Set(HighBit, 11).Set(PixelRepresentation, 0).Set(RescaleIntercept, -1024);

    private static DicomDataset Declare(DicomDataset image, ushort group) => image
        .Set(OverlayRows with { Group = group }, Scan.Size)
        .Set(OverlayColumns with { Group = group }, Scan.Size)
        .Set(OverlayType with { Group = group }, "G")
        .Set(OverlayOrigin with { Group = group }, 1, 1);
}
