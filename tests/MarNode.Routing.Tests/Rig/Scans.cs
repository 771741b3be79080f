using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Tomography;

namespace MarNode.Routing.Tests.Rig;

/// <summary>Small objects to send.</summary>
internal static class Scans
{
    /// <summary>Slices of a water cylinder. Those with an index below <paramref name="withMetal"/> have a rod in them.</summary>
    public static DicomFile[] Ct(string name, int slices, int withMetal = int.MaxValue)
    {
        var series = new NewCtSeries(name, name);
        return [.. Enumerable.Range(0, slices).Select(index => series.CreateSlice(Cylinder(index < withMetal), index))];
    }

    /// <summary>An object that is only ever forwarded.</summary>
    public static DicomFile Report(string name, string sopClass = "1.2.840.10008.5.1.4.1.1.88.67", string content = "first") => new(new DicomDataset()
        .Set(DicomTag.SOPClassUID, sopClass)
        .Set(DicomTag.SOPInstanceUID, DicomUID.Derive(name))
        .Set(DicomTag.Modality, "SR")
        .Set(DicomTag.SeriesDescription, content)
        .Set(DicomTag.SeriesInstanceUID, DicomUID.Derive(name, "series")));

    public static DicomFile With(this DicomFile file, DicomTag tag, params string[] values) => new(file.Dataset.Clone().Set(tag, values), file.TransferSyntax);

    public static string Uid(this DicomFile file) => file.Meta.SopInstanceUid;

    public static byte[] Bytes(this DicomFile file)
    {
        var bytes = new MemoryStream();
        file.EncodeDataset().CopyTo(bytes);
        return bytes.ToArray();
    }

    public static DicomDataset Parse(ReceivedObject received) => DicomFile.Open(new MemoryStream(
        [.. new DicomFileMeta(received.SopClassUid, received.SopInstanceUid, DicomTransferSyntax.FromUid(received.TransferSyntaxUid)).ToBytes(), .. received.Dataset])).Dataset;

    private static Image Cylinder(bool withRod)
    {
        var grid = new ImageGrid(48, 48, PixelMm: 3);
        var image = new Image(grid);
        for (var index = 0; index < image.Pixels.Length; index++)
        {
            var (x, y) = (grid.XMm(index % grid.Width), grid.YMm(index / grid.Width));
            image.Pixels[index] = withRod && double.Hypot(x - 15, y) < 10 ? 3071 : double.Hypot(x, y) < 60 ? 0 : -1000;
        }

        return image;
    }
}
