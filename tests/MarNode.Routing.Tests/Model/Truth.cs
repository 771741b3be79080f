using System.Collections.Concurrent;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Tomography;

namespace MarNode.Routing.Tests.Model;

/// <summary>A slice of the one series, under a patient and with a version of its pixels. A MAR image keeps these of its source.</summary>
internal readonly record struct Slice(int Index, int Patient, int Version)
{
    private static readonly ConcurrentDictionary<Slice, byte[]> Files = [];

    public static Slice Of(DicomDataset image) => new(
        image.GetInt32(DicomTag.InstanceNumber)!.Value - 1, PatientOf(image.GetString(DicomTag.PatientID)!), image.GetInt32(DicomTag.AcquisitionNumber)!.Value);

    public static int PatientOf(string id) => id[^1] - '0';

    public DicomFile ToFile() => DicomFile.Open(new MemoryStream(Files.GetOrAdd(this, Draw)));

    /// <summary>A water cylinder, whose density is the version. Only the first slice has a rod.</summary>
    private static byte[] Draw(Slice slice)
    {
        var grid = new ImageGrid(32, 32, PixelMm: 4);
        var image = new Image(grid);
        for (var index = 0; index < image.Pixels.Length; index++)
        {
            var (x, y) = (grid.XMm(index % grid.Width), grid.YMm(index / grid.Width));
            image.Pixels[index] = slice.Index == 0 && double.Hypot(x - 10, y) < 10 ? 3071 : double.Hypot(x, y) < 55 ? 10 * slice.Version : -1000;
        }

        var series = new NewCtSeries("model", "hip")
        {
            PatientId = $"P{slice.Patient}",
            Customize = header => header.Set(DicomTag.AcquisitionNumber, slice.Version).Set(DicomTag.AccessionNumber, "A1"),
        };
        var bytes = new MemoryStream();
        series.CreateSlice(image, slice.Index).Save(bytes);
        return bytes.ToArray();
    }
}

/// <summary>A slice that the node has acknowledged, and that differed from the one before it.</summary>
internal sealed record Change(Slice Slice, long Began, long Acknowledged, bool PacsWasDown);

/// <summary>An object that reached a destination.</summary>
/// <param name="MarUid">Null for an original.</param>
internal sealed record Attempt(long At, string Destination, string SopUid, Slice Slice, string? MarUid, bool IsForReview, bool IsStored);

/// <summary>The images that one run of the pipeline made, by their UIDs.</summary>
internal sealed record Production(long Began, Dictionary<string, Slice> Images);

/// <summary>What has happened around the node, as seen without asking it. Times count events, and have nothing to do with its clock.</summary>
internal sealed class Truth
{
    private long _time;

    public ConcurrentQueue<Change> Changes { get; } = [];

    public ConcurrentQueue<Attempt> Attempts { get; } = [];

    public ConcurrentQueue<Production> Productions { get; } = [];

    /// <summary>When each Release that succeeded was asked for.</summary>
    public ConcurrentQueue<long> Releases { get; } = [];

    /// <summary>What the node was last sent of each slice.</summary>
    public List<Slice> Latest => [.. Changes.GroupBy(change => change.Slice.Index).Select(changes => changes.Last().Slice)];

    public long Now() => Interlocked.Increment(ref _time);

    public List<Attempt> StoredAt(string destination) => [.. Attempts.Where(attempt => attempt.Destination == destination && attempt.IsStored)];
}
