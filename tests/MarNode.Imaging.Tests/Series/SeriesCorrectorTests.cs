using System.Collections.Concurrent;
using System.Text.Json;
using MarNode.Dicom;
using MarNode.Imaging.Series;

namespace MarNode.Imaging.Tests.Series;

public class SeriesCorrectorTests
{
    [Fact]
    public void Every_slice_is_derived_and_only_those_with_metal_change()
    {
        using var scan = Scan.WithMetal();

        var (report, derived) = scan.Correct();

        Assert.Equal(SeriesOutcome.Corrected, report.Outcome);
        Assert.Equal([true, false, true], derived.Select((image, index) => Scan.Words(image).SequenceEqual(Scan.Words(Scan.Slice(index, metal: index == 1)))));
        Assert.Equal([false, true, false], report.Slices.Select(slice => slice.StreaksBefore > 0));
        Assert.All(derived, image => Assert.Equal(report.DerivedSeriesInstanceUid, image.GetString(DicomTag.SeriesInstanceUID)));
        Assert.Equal(report.Slices, JsonSerializer.Deserialize<SeriesReport>(JsonSerializer.Serialize(report))!.Slices);
    }

    [Theory]
    [InlineData(1.0, "auto Network=on weights=[0-9a-f]{16}, ", "HU; (corrected with the network|unchanged: no correction lowered the streaks)$")]
    [InlineData(3.0, "auto Network=off, ", "without the network: it was not trained on pixels of 3 mm")]
    public void Each_header_says_what_ran_on_its_slice_also_from_the_cache(double pixelMm, string settings, string action)
    {
        using var scan = Scan.WithMetal(image => image.Set(DicomTag.PixelSpacing, pixelMm, pixelMm));
        using var cache = new TempFolder();
        var auto = Scan.Corrector("auto");
        auto.FillCache(new SeriesJob(scan.Paths, _ => { }) { CacheFolder = cache.Path }, isPart: false);

        var texts = scan.Correct(auto).Derived.Select(Derivation).ToArray();

        Assert.All(texts, text => Assert.Matches(settings, text));
        Assert.Matches(pixelMm == 1 ? action : "; unchanged: no metal$", texts[0]);
        Assert.Matches(action, texts[1]);
        Assert.Equal(texts, scan.Correct(auto, job => job with { CacheFolder = cache.Path }).Derived.Select(Derivation));

        static string Derivation(DicomDataset image) => image.GetString(DicomTag.DerivationDescription)!;
    }

    [Fact]
    public void Series_without_metal_is_reported_and_not_written()
    {
        using var scan = new Scan();
        scan.Add(0, metal: false);

        var (report, derived) = scan.Correct();

        Assert.Equal(SeriesOutcome.NoMetal, report.Outcome);
        Assert.Empty(derived);
    }

    [Fact]
    public void Localizer_is_left_out_and_all_stacks_join_one_derived_series()
    {
        using var scan = Scan.WithMetal();
        var localizer = scan.Add(3, metal: true, image => image.Set(DicomTag.ImageType, @"ORIGINAL\PRIMARY\LOCALIZER"));
        scan.Add(4, metal: false, image => image.Set(DicomTag.Rows, Scan.Size / 2).Set(DicomTag.Columns, Scan.Size * 2));

        var (report, derived) = scan.Correct();

        Assert.Equal([1, 1, 1, 2], report.Slices.Select(slice => slice.Stack));
        Assert.Equal(localizer, Assert.Single(report.Skipped).Path);
        Assert.Equal(4, Assert.Single(derived.CountBy(image => image.GetString(DicomTag.SeriesInstanceUID)!)).Value);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Short_pixel_data_fails_the_series_before_anything_is_stored(bool fileIsCut)
    {
        using var scan = Scan.WithMetal();
        var path = scan.Add(3, metal: false, image => image.Set(DicomTag.Rows, fileIsCut ? Scan.Size : Scan.Size + 1));
        File.WriteAllBytes(path, File.ReadAllBytes(path)[..^(fileIsCut ? 100 : 0)]);

        var (report, derived) = scan.Correct();

        Assert.Equal(SeriesOutcome.Failed, report.Outcome);
        Assert.Matches("(?i)1 of 4 files.*pixel ?data", report.Reason);
        Assert.Equal(path, Assert.Single(report.Skipped).Path);
        Assert.Empty(derived);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Late_slice_joins_the_derived_series_and_nothing_is_derived_twice(bool earlierFilesRemain)
    {
        using var scan = Scan.WithMetal();
        var first = scan.Correct().Report;
        var earlier = scan.Paths.ToHashSet();
        scan.Paths.RemoveAll(_ => !earlierFilesRemain);
        scan.Add(3, metal: false);

        var (report, derived) = scan.Correct(adjust: job => earlierFilesRemain ? job with { AlreadyDerived = earlier } : job with { Continues = true });

        Assert.Equal(4, Assert.Single(derived).GetInt32(DicomTag.InstanceNumber));
        Assert.Equal(first.DerivedSeriesInstanceUid, report.DerivedSeriesInstanceUid);
    }

    [Fact]
    public void Order_of_files_and_threads_changes_nothing()
    {
        using var scan = Scan.WithMetal();
        var expected = scan.Correct().Report.Slices;
        var progress = new ConcurrentBag<SeriesProgress>();
        scan.Paths.Reverse();

        var report = scan.Correct(adjust: job => job with { Loop = (count, body) => Parallel.For(0, count, body), Progress = progress.Add }).Report;

        Assert.Equal(expected, report.Slices);
        Assert.Equal(Enum.GetValues<SeriesStage>(), progress.Where(step => step.Done == step.Total).Select(step => step.Stage).Order());
    }

    [Fact]
    public void Cancellation_stops_at_the_next_slice()
    {
        using var scan = Scan.WithMetal();
        using var cancellation = new CancellationTokenSource();
        var stored = 0;
        var job = new SeriesJob(scan.Paths, _ =>
        {
            stored++;
            cancellation.Cancel();
        });

        Assert.Throws<OperationCanceledException>(() => Scan.Corrector().Correct(job, cancellation.Token));
        Assert.Equal(1, stored);
    }
}
