using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Tomography;

namespace MarNode.EndToEnd.Tests.Soak;

/// <summary>An object to send, and whether the PACS is owed an image derived from it.</summary>
internal sealed record SentObject(DicomFileMeta Meta, byte[] Dataset, string SeriesUid, bool WantsCorrection);

/// <summary>A day of a hospital in miniature: small CT series, every other with metal, each with a larger secondary capture.</summary>
internal static class Workload
{
    public const int ObjectsPerStudy = SlicesPerSeries + 1;

    private const int SlicesPerSeries = 24;
    private const int Size = 64;

    /// <summary>How far an object may stray from its place, which interleaves neighbouring series and shuffles each.</summary>
    private const int Disorder = 60;

    /// <summary>At least <paramref name="count"/> objects, in whole series. The same seed gives the same bytes in the same order.</summary>
    public static SentObject[] Create(int count, int seed)
    {
        var random = new Random(seed);
        var objects = Enumerable.Range(0, (count + SlicesPerSeries) / ObjectsPerStudy).SelectMany(number => Series($"{seed} {number}", number % 2 == 0, random)).ToArray();
        return [.. objects.Index().OrderBy(entry => entry.Index + random.Next(Disorder)).Select(entry => entry.Item)];
    }

    private static IEnumerable<SentObject> Series(string seed, bool hasMetal, Random random)
    {
        var series = new NewCtSeries(seed, hasMetal ? "Rod" : "Water");
        for (var index = 0; index < SlicesPerSeries; index++)
        {
            yield return Encode(series.CreateSlice(Slice(hasMetal && index is >= 10 and < 13, random), index).Dataset, hasMetal);
        }

        var capture = new NewCtSeries($"{seed} capture", "Capture") { StudySeed = seed }.CreateSlice(new Image(new ImageGrid(384, 384, 1)), 0);
        yield return Encode(capture.Dataset.Set(DicomTag.SOPClassUID, DicomUID.SecondaryCaptureImageStorage), wantsCorrection: false);
    }

    private static Image Slice(bool metal, Random random) => new(
        new ImageGrid(Size, Size, 2),
        [
            .. Enumerable.Range(0, Size * Size).Select(i => double.Hypot((i % Size) - 31.5, (i / Size) - 31.5) switch
            {
                < 3 when metal => 3071f,
                < 26 => random.Next(-10, 10),
                _ => random.Next(-1000, -980),
            }),
        ]);

    private static SentObject Encode(DicomDataset image, bool wantsCorrection)
    {
        var file = new DicomFile(image);
        using var bytes = new MemoryStream();
        using var encoded = file.EncodeDataset();
        encoded.CopyTo(bytes);
        return new SentObject(file.Meta, bytes.ToArray(), image.GetString(DicomTag.SeriesInstanceUID)!, wantsCorrection);
    }
}
