using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using MarNode.Correction.Catalog;
using MarNode.Correction.Detection;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Imaging.Series;
using MarNode.Tomography;

namespace MarNode.Imaging.Tests;

/// <summary>A small CT series on disk: a noisy water cylinder, in some slices with a metal rod and its dark streak.</summary>
internal sealed class Scan : IDisposable
{
    public const int Size = 64;

    public static readonly ImageGrid Grid = new(Size, Size, 2);

    public TempFolder Folder { get; } = new();

    public List<string> Paths { get; } = [];

    /// <summary>Three slices, the middle one with metal.</summary>
    public static Scan WithMetal(Action<DicomDataset>? change = null)
    {
        var scan = new Scan();
        for (var index = 0; index < 3; index++)
        {
            scan.Add(index, metal: index == 1, change);
        }

        return scan;
    }

    public static Image Picture(bool metal, int seed = 0)
    {
        var (hu, noise) = (new Image(Grid), new Random(seed));
        for (var i = 0; i < hu.Pixels.Length; i++)
        {
            var (x, y) = ((i % Size) - 31.5, (i / Size) - 31.5);
            var tissue = double.Hypot(x, y) > 26 ? -990 : metal && Math.Abs(y) < 2 ? -300 : 0;
            hu.Pixels[i] = metal && double.Hypot(x - 6, y) < 3 ? 3071 : tissue + noise.Next(-9, 10);
        }

        return hu;
    }

    public static bool IsOutsideField(int pixel) => double.Hypot((pixel % Size) - 31.5, (pixel / Size) - 31.5) > 32;

    public static DicomDataset Slice(int index = 0, bool metal = true) => new NewCtSeries("test", "Pelvis") { SeriesNumber = 3 }.CreateSlice(Picture(metal, index), index).Dataset;

    public static short[] Words(DicomDataset image) => MemoryMarshal.Cast<byte, short>(image.GetBytes(DicomTag.PixelData).Span).ToArray();

    /// <summary>Replaces each stored word by a function of its index and value.</summary>
    public static DicomDataset Restore(DicomDataset image, Func<int, int, int> word) =>
        image.SetBytes(DicomTag.PixelData, DicomVR.OW, MemoryMarshal.AsBytes(Words(image).Select((value, i) => (short)word(i, value)).ToArray().AsSpan()).ToArray());

    public static SeriesCorrector Corrector(string pipeline = "li", double thresholdHu = 2800) => new(PipelineCatalog.Create(pipeline), new MetalDetector(thresholdHu));

    public string Add(int index, bool metal, Action<DicomDataset>? change = null)
    {
        var image = Slice(index, metal);
        change?.Invoke(image);
        return Add(image);
    }

    public string Add(DicomDataset image, DicomTransferSyntax? syntax = null)
    {
        Paths.Add(Folder[$"{Paths.Count}.dcm"]);
        new DicomFile(image, syntax).Save(Paths[^1]);
        return Paths[^1];
    }

    /// <summary>Corrects the series, and reads the derived images back from their bytes, in the order of the report.</summary>
    public (SeriesReport Report, DicomDataset[] Derived) Correct(SeriesCorrector? corrector = null, Func<SeriesJob, SeriesJob>? adjust = null)
    {
        var stored = new ConcurrentDictionary<(string, int?), DicomDataset>();
        var job = new SeriesJob(Paths, image =>
        {
            using var bytes = new MemoryStream();
            image.File.Save(bytes);
            bytes.Position = 0;
            Assert.True(stored.TryAdd((image.Source.Path, image.Source.Frame), DicomFile.Open(bytes).Dataset));
        });
        var report = (corrector ?? Corrector()).Correct(adjust?.Invoke(job) ?? job);
        DicomDataset[] derived = [.. report.Slices.Where(slice => slice.DerivedSopInstanceUid is not null).Select(slice => stored[(slice.SourcePath, slice.Frame)])];
        Assert.Equal(stored.Count, derived.Length);
        return (report, derived);
    }

    public void Dispose() => Folder.Dispose();
}
