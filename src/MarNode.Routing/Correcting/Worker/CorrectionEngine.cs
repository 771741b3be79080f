using System.Collections.Concurrent;
using MarNode.Correction.Catalog;
using MarNode.Correction.Detection;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Imaging.Projections;
using MarNode.Imaging.Series;
using MarNode.Imaging.Sources;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Correcting;

/// <summary>Corrects series in this process, all of them on one <see cref="WorkerPool"/>.</summary>
internal sealed class CorrectionEngine(int threads) : ICorrectionRunner
{
    private readonly WorkerPool _pool = new(threads);

    public Task<CorrectionResult> RunAsync(CorrectionRequest request, Action<double> progress, CancellationToken cancellation) => Task.Factory.StartNew(
        () =>
        {
            WorkerPool.LowerThreadPriority();
            return Correct(request, progress, cancellation);
        },
        cancellation,
        TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously,
        TaskScheduler.Default);

    public ValueTask DisposeAsync()
    {
        _pool.Dispose();
        return ValueTask.CompletedTask;
    }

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
        var (start, share) = progress.Stage switch
        {
            SeriesStage.Reading => (0, 0.02),
            SeriesStage.Detecting => (0.02, 0.08),
            _ => (0.1, 0.9),
        };
        return start + share * progress.Done / progress.Total;
    }

    private CorrectionResult Correct(CorrectionRequest request, Action<double> progress, CancellationToken cancellation)
    {
        var uids = request.Sources.ToDictionary(source => source.Path, source => source.SopUid);
        ConcurrentBag<DerivedFile> images = [];
        var job = new SeriesJob([.. uids.Keys], image => images.Add(Save(image, uids[image.Source.Path], request)))
        {
            Loop = (count, body) => _pool.For(request.Urgency, count, body, cancellation),
            AlreadyDerived = request.Sources.Where(source => source.IsAlreadyDerived).Select(source => source.Path).ToHashSet(),
            Continues = request.Continues,
            CorrectMeasuredSeries = request.Recipe.CorrectMeasuredSeries,
            CacheFolder = request.CacheFolder,
            Naming = uid => request.Names?.For(request.Uids.SeriesUid(uid)) is { } name
                ? new SeriesNaming(name.Suffix, name.NumberOffset)
                : SeriesNaming.Default,
            Progress = step => progress(Fraction(step)),
        };
        var pipeline = PipelineCatalog.Create(request.Recipe.Pipeline, request.Recipe.Options);
        var detector = new MetalDetector(request.Recipe.ThresholdHu);
        var header = DicomFile.OpenHeader(job.Paths[0], out _).Dataset;
        var isRawData = RawDataObject.IsOurs(header);
        if (request.IsEarly)
        {
            var hasMetal = !isRawData && new SeriesCorrector(pipeline, detector).FillCache(job, cancellation);
            return new CorrectionResult(hasMetal ? CorrectionState.Corrected : CorrectionState.NoMetal, "");
        }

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
        return new CorrectionResult(outcome, report.Reason)
        {
            Report = new JobReport(
                images.FirstOrDefault()?.SeriesUid ?? request.Uids.BegunSeriesUid, report.MetalVolumeMm3, slices)
            {
                Warnings = outlines?.Warnings ?? [],
            },

            // Some viewers list images in the order of their arrival.
            Images = outcome == CorrectionState.Corrected
                ? [.. images.OrderBy(image => places[(image.SourceUid, image.SourceFrame)].FirstOrDefault()), .. savedOutlines]
                : [],
        };
    }
}
