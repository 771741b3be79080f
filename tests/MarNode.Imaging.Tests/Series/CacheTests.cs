using MarNode.Dicom;
using MarNode.Imaging.Series;

namespace MarNode.Imaging.Tests.Series;

public sealed class CacheTests : IDisposable
{
    private readonly TempFolder _cache = new();

    public void Dispose() => _cache.Dispose();

    [Theory]
    [InlineData("li")]
    [InlineData("auto")]
    public void Slices_cached_in_parts_and_in_any_order_give_the_series_that_no_cache_gives(string pipeline)
    {
        using var scan = new Scan();
        var paths = Enumerable.Range(0, 6).Select(index => scan.Add(index, metal: index is > 0 and < 5)).ToArray();
        var corrector = Scan.Corrector(pipeline);
        new Random(1).Shuffle(paths);

        Array.ForEach([.. paths[..5].Chunk(2)], part => Fill(corrector, part));
        var (plain, cached) = (scan.Correct(corrector), scan.Correct(corrector, job => job with { CacheFolder = _cache.Path }));

        Assert.InRange(Directory.GetFiles(_cache.Path).Length, 3, 4);
        Assert.Equal(plain.Derived.Select(Scan.Words), cached.Derived.Select(Scan.Words));
        Assert.Equivalent(plain.Report.Slices, cached.Report.Slices, strict: true);
    }

    [Fact]
    public void Overlapping_parts_cache_each_slice_that_has_its_neighbours_and_a_changed_neighbour_is_noticed()
    {
        static void Finer(DicomDataset image) => image.Set(DicomTag.PixelSpacing, "1.5", "1.5");
        using var scan = new Scan();
        var paths = Enumerable.Range(0, 9).Select(index => scan.Add(index, metal: index is > 1 and < 7, Finer)).ToArray();
        var corrector = Scan.Corrector("auto");
        IEnumerable<short[]> Images(string? cache) => scan.Correct(corrector, job => job with { CacheFolder = cache }).Derived.Select(Scan.Words);

        Array.ForEach([paths[..6], paths[2..]], part => Fill(corrector, part));

        Assert.Equal(5, Directory.GetFiles(_cache.Path).Length);
        Assert.Equal(Images(null), Images(_cache.Path));

        var changed = Scan.Restore(Scan.Slice(1, metal: false), (_, word) => word + 40);
        Finer(changed);
        new DicomFile(changed).Save(paths[1]);
        Fill(corrector, paths);
        Assert.Equal(7, Directory.GetFiles(_cache.Path).Length);
        Assert.Equal(Images(null), Images(_cache.Path));
    }

    [Fact]
    public void A_cached_slice_is_used_only_with_the_same_settings_pixels_and_metal()
    {
        using var scan = new Scan();
        Fill(Scan.Corrector(), scan.Add(0, metal: true));
        using var other = new Scan();
        other.Add(1, metal: true);
        using (var file = File.OpenWrite(Assert.Single(Directory.GetFiles(_cache.Path))))
        {
            file.Write(BitConverter.GetBytes(777f));
        }

        bool IsMarked(Scan source, SeriesCorrector corrector) =>
            !Scan.Words(source.Correct(corrector, job => job with { CacheFolder = _cache.Path }).Derived[0])
                .SequenceEqual(Scan.Words(source.Correct(corrector).Derived[0]));

        Assert.True(IsMarked(scan, Scan.Corrector()));
        Assert.False(IsMarked(scan, Scan.Corrector("nmar")));
        Assert.False(IsMarked(other, Scan.Corrector()));
    }

    [Fact]
    public void A_slice_whose_metal_a_neighbour_changes_is_corrected_anew()
    {
        // The bright spot on the skin is corrected only along with an implant, and that is in the other slice.
        using var scan = new Scan();
        var skin = scan.Add(0, metal: false, image => Scan.Restore(image, (i, word) => i / Scan.Size is >= 3 and <= 5 && i % Scan.Size is >= 30 and <= 33 ? 4095 : word));
        var implant = scan.Add(1, metal: true);

        Assert.False(Fill(Scan.Corrector(), skin));
        Assert.True(Fill(Scan.Corrector(), implant));
        var (report, derived) = scan.Correct(adjust: job => job with { CacheFolder = _cache.Path });

        Assert.All(report.Slices, slice => Assert.True(slice.MetalAreaMm2 > 0));
        Assert.Equal(scan.Correct().Derived.Select(Scan.Words), derived.Select(Scan.Words));
    }

    [Fact]
    public void A_cached_file_that_was_cut_short_is_passed_over()
    {
        using var scan = Scan.WithMetal();
        Fill(Scan.Corrector(), [.. scan.Paths]);
        File.WriteAllBytes(Assert.Single(Directory.GetFiles(_cache.Path)), new byte[100]);

        var derived = scan.Correct(adjust: job => job with { CacheFolder = _cache.Path }).Derived;

        Assert.Equal(scan.Correct().Derived.Select(Scan.Words), derived.Select(Scan.Words));
    }

    private bool Fill(SeriesCorrector corrector, params string[] paths) =>
        corrector.FillCache(new SeriesJob(paths, _ => Assert.Fail("An image was stored.")) { CacheFolder = _cache.Path }, isPart: true);
}
