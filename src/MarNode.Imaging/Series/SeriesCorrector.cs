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

        var (report, slices) = DetectionPass.Run(job, detector, cancellation);
        if (report.Outcome != SeriesOutcome.Corrected && !(report.Outcome == SeriesOutcome.NoMetal && job.Continues))
        {
            return report;
        }

        // The slow slices go first, so that the quick ones fill the time in which the last of them finishes.
        var pending = Enumerable.Range(0, slices.Count)
            .Where(index => !job.AlreadyDerived.Contains(slices[index].Source.Path))
            .OrderBy(index => slices[index].Metal.PixelCount == 0)
            .ToArray();
        var reports = report.Slices.ToArray();
        var cache = job.CacheFolder is { } folder ? new CorrectionCache(folder, method) : null;
        var seriesUid = DerivedHeader.SeriesUid([.. slices.Select(slice => slice.Source)], _settings);
        job.Run(SeriesStage.Correcting, pending.Length, turn => CorrectSlice(pending[turn]), cancellation);
        return report with { Outcome = SeriesOutcome.Corrected, Slices = reports, DerivedSeriesInstanceUid = pending.Length > 0 ? seriesUid : null };

        void CorrectSlice(int index)
        {
            var (source, metal) = slices[index];
            var (image, correction) = Derive(source, seriesUid, job.Naming(seriesUid), slice =>
                (metal.PixelCount > 0 ? cache?.Find(slice, metal) : null) ?? method.Correct(slice, metal));
            job.Store(image);
            reports[index] = reports[index] with
            {
                DerivedSopInstanceUid = image.SopInstanceUid,
                Action = correction.Action,
                StreaksBefore = metal.PixelCount > 0 ? correction.StreaksBeforeHu : null,
                StreaksAfter = metal.PixelCount > 0 ? correction.StreaksAfterHu : null,
                Outline = SliceOutline.Of(image.File.Dataset, correction.Regions),
            };
        }
    }

    /// <summary>
    /// Corrects the slices with metal into the job's cache, and stores no image. The job may hold any part of a series.
    /// Returns whether it has metal.
    /// </summary>
    public bool FillCache(SeriesJob job, CancellationToken cancellation = default)
    {
        var folder = job.CacheFolder ?? throw new ArgumentException("The job has no cache.", nameof(job));
        if (pipeline.ForImages is not { } method)
        {
            return false;
        }

        var cache = new CorrectionCache(folder, method);
        var slices = DetectionPass.Run(job, detector, cancellation).Slices;
        var pending = slices.Where(slice => slice.Metal.PixelCount > 0 && !job.AlreadyDerived.Contains(slice.Source.Path)).ToArray();
        job.Run(SeriesStage.Correcting, pending.Length, turn => cache.Fill(pending[turn].Source.ReadPixels(), pending[turn].Metal), cancellation);
        return pending.Length > 0;
    }

    private (DerivedImage Image, SliceCorrection Correction) Derive(
        SourceSlice source, string seriesUid, SeriesNaming naming, Func<CtSlice, SliceCorrection> correct)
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
        DerivedHeader.Apply(image, file.TransferSyntax, source.Frame, seriesUid, whatRan, naming);
        return (new DerivedImage(source, new DicomFile(image)), correction);
    }
}
