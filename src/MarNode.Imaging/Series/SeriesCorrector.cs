using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Imaging.Outlines;
using MarNode.Imaging.Sources;

namespace MarNode.Imaging.Series;

/// <summary>Source files in, derived images out. Only the slices being worked on are in memory, however long the series.</summary>
public sealed class SeriesCorrector(Pipeline pipeline, MetalDetector detector)
{
    private readonly string _settings = DerivedHeader.Settings(pipeline, detector);

    /// <summary>Looks for metal, and stores nothing.</summary>
    public static SeriesReport Detect(SeriesJob job, MetalDetector detector, CancellationToken cancellation = default) =>
        DetectionPass.Run(job with { CorrectMeasuredSeries = true }, detector, cancellation).Report;

    /// <summary>Bad data is an outcome. What is thrown, such as a failure to read or store, may not recur.</summary>
    public SeriesReport Correct(SeriesJob job, CancellationToken cancellation = default)
    {
        if (pipeline.ForImages is not { } method)
        {
            return new SeriesReport(SeriesOutcome.Ineligible, pipeline.WhyNotImages!, [], []);
        }

        var (report, stacks) = DetectionPass.Run(job, detector, cancellation);
        if (report.Outcome != SeriesOutcome.Corrected && !(report.Outcome == SeriesOutcome.NoMetal && job.Continues))
        {
            return report;
        }

        // The slow slices go first, so that the quick ones fill the time in which the last of them finishes.
        var slices = SliceTask.Of(stacks, method);
        var pending = Enumerable.Range(0, slices.Length)
            .Where(index => !job.AlreadyDerived.Contains(slices[index].Source.Path))
            .OrderBy(index => !slices[index].IsWorkedOn)
            .ToArray();
        var reports = report.Slices.ToArray();
        var cache = job.CacheFolder is { } folder ? new CorrectionCache(folder, method) : null;
        var seriesUid = DerivedHeader.SeriesUid([.. slices.Select(slice => slice.Source)], _settings);
        var naming = job.Naming(seriesUid);
        var sourceNumber = job.SourceNumber ?? slices.Min(slice => slice.Source.SeriesNumber) ?? 0;
        var series = new DerivedSeries(seriesUid, naming.NumberAfter(sourceNumber), naming.Suffix);
        job.Run(SeriesStage.Correcting, pending.Length, turn => CorrectSlice(pending[turn]), cancellation);
        return report with { Outcome = SeriesOutcome.Corrected, Slices = reports, DerivedSeriesInstanceUid = pending.Length > 0 ? seriesUid : null };

        void CorrectSlice(int index)
        {
            var task = slices[index];
            var (image, correction) = Derive(task.Source, series, slice =>
                (task.IsWorkedOn ? cache?.Find(task, slice) : null) ?? task.Correct(slice));
            job.Store(image);
            reports[index] = reports[index] with
            {
                DerivedSopInstanceUid = image.SopInstanceUid,
                Action = correction.Action,
                StreaksBefore = task.IsWorkedOn ? correction.StreaksBeforeHu : null,
                StreaksAfter = task.IsWorkedOn ? correction.StreaksAfterHu : null,
                Outline = SliceOutline.Of(image.File.Dataset, correction.Regions),
            };
        }
    }

    /// <summary>
    /// Corrects the slices at and near metal into the job's cache, and stores no image. Returns whether it has metal.
    /// </summary>
    /// <param name="job">The files.</param>
    /// <param name="isPart">Whether they may be only some of the series. Slices that lack a neighbour are then left for later.</param>
    /// <param name="cancellation">Ends the work.</param>
    public bool FillCache(SeriesJob job, bool isPart, CancellationToken cancellation = default)
    {
        var folder = job.CacheFolder ?? throw new ArgumentException("The job has no cache.", nameof(job));
        if (pipeline.ForImages is not { } method)
        {
            return false;
        }

        var cache = new CorrectionCache(folder, method);
        var owed = SliceTask.Of(DetectionPass.Run(job, detector, cancellation).Stacks, method)
            .Where(task => task.IsWorkedOn && !job.AlreadyDerived.Contains(task.Source.Path))
            .ToArray();
        var pending = Array.FindAll(owed, task => !isPart || task.Stack.IsSettled(task.Index));
        job.Run(SeriesStage.Correcting, pending.Length, turn => cache.Fill(pending[turn]), cancellation);
        return owed.Length > 0;
    }

    private (DerivedImage Image, SliceCorrection Correction) Derive(
        SourceSlice source, DerivedSeries series, Func<CtSlice, SliceCorrection> correct)
    {
        var file = source.Open();
        var (image, pixels) = file.Read(source.Frame);
        var correction = correct(pixels.Slice);
        pixels.Store(correction.Hu, image);
        if (source is { Frame: not null, InstanceNumber: { } number })
        {
            image.Set(DicomTag.InstanceNumber, number);
        }

        var whatRan = Provenance.WhatRan(pipeline, detector, correction);
        DerivedHeader.Apply(image, file.TransferSyntax, source.Frame, series, whatRan);
        return (new DerivedImage(source, new DicomFile(image)), correction);
    }
}
