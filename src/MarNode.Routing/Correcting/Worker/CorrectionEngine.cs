using System.Collections.Concurrent;
using MarNode.Correction;
using MarNode.Correction.Catalog;
using MarNode.Correction.Detection;
using MarNode.Dicom;
using MarNode.Imaging.Projections;
using MarNode.Imaging.Series;
using MarNode.Imaging.Sources;
using MarNode.Routing.Routes;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Correcting;

/// <summary>Corrects series in this process, all of them on one <see cref="WorkerPool"/>.</summary>
internal sealed class CorrectionEngine(int threads) : ICorrectionRunner
{
    private static readonly Urgency AfterAllJobs = new(int.MinValue, long.MaxValue);

    private readonly WorkerPool _pool = new(threads);

    public Task<CorrectionResult> CorrectAsync(CorrectionRequest request, Action<double> progress, CancellationToken cancellation) =>
        AtLowPriority(() => Correct(request, progress, cancellation), cancellation);

    public Task<bool> FillCacheAsync(CacheRequest request, CancellationToken cancellation) => AtLowPriority(
        () =>
        {
            var job = JobOf(request.Recipe, request.Sources, AfterAllJobs, _ => { }, cancellation) with { CacheFolder = request.CacheFolder };
            return !RawDataObject.IsOurs(FirstHeader(job))
                && new SeriesCorrector(PipelineOf(request.Recipe), DetectorOf(request.Recipe)).FillCache(job, request.IsPart, cancellation);
        },
        cancellation);

    public ValueTask DisposeAsync()
    {
        _pool.Dispose();
        return ValueTask.CompletedTask;
    }

    private static Task<T> AtLowPriority<T>(Func<T> work, CancellationToken cancellation) => Task.Factory.StartNew(
        () =>
        {
            WorkerPool.LowerThreadPriority();
            return work();
        },
        cancellation,
        TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously,
        TaskScheduler.Default);

    private static Pipeline PipelineOf(Recipe recipe) => PipelineCatalog.Create(recipe.Pipeline, recipe.Options);

    private static MetalDetector DetectorOf(Recipe recipe) => new(recipe.ThresholdHu);

    private static DicomDataset FirstHeader(SeriesJob job) => DicomFile.OpenHeader(job.Paths[0], out _).Dataset;

    private static DerivedFile Save(DerivedImage image, string sourceUid, CorrectionRequest request) =>
        Save(request.Uids.Apply(image.File), sourceUid, image.Source.Frame, request);

    private static DerivedFile Save(DicomFile derived, string sourceUid, int? sourceFrame, CorrectionRequest request)
    {
        var path = Path.Combine(request.OutputFolder, $"{Guid.NewGuid():N}.part");
        using var file = PrivateFiles.Open(path, FileMode.CreateNew);
        using var writer = new ObjectWriter(file, derived.Meta);
        using var dataset = derived.EncodeDataset();
        return new DerivedFile(path, writer.Copy(dataset), sourceUid, sourceFrame)
        {
            SeriesUid = derived.Dataset.GetString(DicomTag.SeriesInstanceUID),
        };
    }

    private static JobSlice Describe(SliceReport slice, string sourceUid, DerivedFile? image) =>
        new(sourceUid, slice.Frame, slice.InstanceNumber, slice.Stack, slice.PositionMm, slice.MetalAreaMm2)
        {
            DerivedUid = image?.Stored.SopUid,
            Action = slice.Action,
            StreaksBefore = slice.StreaksBefore,
            StreaksAfter = slice.StreaksAfter,
            Outline = slice.Outline,
        };

    private static double Fraction(SeriesProgress progress)
    {
        const double reading = 0.02, detected = ICorrectionRunner.DetectionShare;
        var (start, end) = progress.Stage switch
        {
            SeriesStage.Reading => (0, reading),
            SeriesStage.Detecting => (reading, detected),
            _ => (detected, 1),
        };
        return Math.Min(end, start + (end - start) * progress.Done / progress.Total);
    }

    private SeriesJob JobOf(
        Recipe recipe, IReadOnlyList<JobFile> sources, Urgency urgency, Action<DerivedImage> store, CancellationToken cancellation) =>
        new([.. sources.Select(source => source.Path)], store)
        {
            Loop = (count, body) => _pool.For(urgency, count, body, cancellation),
            AlreadyDerived = sources.Where(source => source.IsAlreadyDerived).Select(source => source.Path).ToHashSet(),
            CorrectMeasuredSeries = recipe.CorrectMeasuredSeries,
        };

    private CorrectionResult Correct(CorrectionRequest request, Action<double> progress, CancellationToken cancellation)
    {
        var uids = request.Sources.ToDictionary(source => source.Path, source => source.SopUid);
        ConcurrentBag<DerivedFile> images = [];
        void Store(DerivedImage image) => images.Add(Save(image, uids[image.Source.Path], request));
        var job = JobOf(request.Recipe, request.Sources, request.Urgency, Store, cancellation) with
        {
            Continues = request.Continues,
            CacheFolder = request.CacheFolder,
            Naming = request.Uids.Naming,
            SourceNumber = request.Uids.Names?.SourceNumber,
            Progress = step => progress(Fraction(step)),
        };
        var (pipeline, detector) = (PipelineOf(request.Recipe), DetectorOf(request.Recipe));
        var header = FirstHeader(job);
        var isRawData = RawDataObject.IsOurs(header);
        if (isRawData && job is { CorrectMeasuredSeries: false, Continues: false }
            && MeasuredSeries.WhyLeftAlone(header) is { } measured)
        {
            return new CorrectionResult(CorrectionState.NotCorrected, measured);
        }

        var report = isRawData
            ? new RawDataCorrector(pipeline, detector).Correct(job, cancellation)
            : new SeriesCorrector(pipeline, detector).Correct(job, cancellation);

        var saved = images.ToLookup(image => (image.SourceUid, image.SourceFrame));
        var slices = report.Slices
            .Select(slice => Describe(slice, uids[slice.SourcePath], saved[(uids[slice.SourcePath], slice.Frame)].FirstOrDefault()))
            .ToArray();
        var places = slices.Index().ToLookup(slice => (slice.Item.SourceUid, slice.Item.Frame), slice => slice.Index);
        var outcome = report.Outcome switch
        {
            SeriesOutcome.Corrected => CorrectionState.Corrected,
            SeriesOutcome.NoMetal => CorrectionState.NoMetal,
            SeriesOutcome.Ineligible => CorrectionState.NotCorrected,
            _ => CorrectionState.Failed,
        };
        var outlines = outcome == CorrectionState.Corrected ? new JobOutlines(request, slices) : null;
        var outlineFiles = images.FirstOrDefault() is { } first ? outlines?.Create(first.Path) : null;
        DerivedFile[] savedOutlines = [.. (outlineFiles ?? []).Select(file => Save(file, file.Meta.SopInstanceUid, null, request))];
        var (reformats, whyNoReformats) = JobReformats.Create(request, outlines is null ? [] : [.. images], job.Loop, file =>
        {
            progress(1);
            return Save(file, file.Meta.SopInstanceUid, null, request);
        });
        return new CorrectionResult(outcome, report.Reason)
        {
            Report = new JobReport(
                images.FirstOrDefault()?.SeriesUid ?? request.Uids.BegunSeriesUid, report.MetalVolumeMm3, slices)
            {
                Warnings = [.. (outlines?.Warnings ?? []).Append(whyNoReformats).OfType<string>()],
            },

            // Some viewers list images in the order of their arrival.
            Images = outcome == CorrectionState.Corrected
                ? [.. images.OrderBy(image => places[(image.SourceUid, image.SourceFrame)].FirstOrDefault()),
                    .. savedOutlines, .. reformats]
                : [],
        };
    }
}
