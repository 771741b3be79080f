using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Imaging.Derived;
using MarNode.Tomography;

namespace MarNode.EndToEnd.Tests.Serving;

/// <summary>Small CT series of a water cylinder, and their way to a node and out of a PACS.</summary>
internal static class Cylinders
{
    /// <summary>The name is the Series Description, and decides the UIDs.</summary>
    public static DicomDataset[] Series(string name, int slices, bool withRod = true)
    {
        var grid = new ImageGrid(48, 48, PixelMm: 3);
        var image = new Image(grid);
        for (var index = 0; index < image.Pixels.Length; index++)
        {
            var (x, y) = (grid.XMm(index % grid.Width), grid.YMm(index / grid.Width));
            var tissueHu = double.Hypot(x, y) < 60 ? 0 : -1000;
            image.Pixels[index] = withRod && double.Hypot(x - 15, y) < 10 ? 3071 : tissueHu;
        }

        return [.. Enumerable.Range(0, slices).Select(index => new NewCtSeries(name, name).CreateSlice(image, index).Dataset)];
    }

    /// <summary>Sends objects in one association, and returns the status of each.</summary>
    public static async Task<List<int>> TrySendAsync(this ServedNode node, params IEnumerable<DicomDataset> objects)
    {
        var files = objects.Select(dataset => new DicomFile(dataset)).ToList();
        await using var association = await node.ConnectAsync([.. files.Select(file => new DicomContext(file.Meta.SopClassUid, file.TransferSyntax))]);
        List<int> statuses = [];
        foreach (var file in files)
        {
            statuses.Add((await association.StoreAsync(file.Meta, file.EncodeDataset(), CancellationToken.None)).Code);
        }

        return statuses;
    }

    public static async Task SendAsync(this ServedNode node, params IEnumerable<DicomDataset> objects) =>
        Assert.All(await node.TrySendAsync(objects), status => Assert.Equal(0, status));

    public static Task<IDicomAssociation> ConnectAsync(this ServedNode node, params DicomContext[] contexts) => new DicomSender().ConnectAsync(
        new DicomDestination(ServedNode.AeTitle, "127.0.0.1", node.Port) { CallingAeTitle = "SCANNER" }, contexts, CancellationToken.None);

    public static bool IsDerived(this DicomDataset image) => image.Contains(DicomTag.SourceImageSequence);
}
