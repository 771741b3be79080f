using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Correction.Measured;
using MarNode.Dicom;
using MarNode.Imaging.Outlines;
using MarNode.Imaging.Series;
using MarNode.Imaging.Sources;

namespace MarNode.Imaging.Projections;

/// <summary>What <see cref="SeriesCorrector"/> is to images, for a series of projection objects. They yield images with or without metal.</summary>
public sealed class RawDataCorrector(Pipeline pipeline, MetalDetector detector)
{
    /// <summary>Bad data is an outcome, and is found before anything is stored. What is thrown may not recur.</summary>
    public SeriesReport Correct(SeriesJob job, CancellationToken cancellation = default)
    {
        var paths = job.Paths.Where(path => !job.AlreadyDerived.Contains(path)).ToArray();
        var objects = new (RawDataObject Source, ReconstructedSeries Series)[paths.Length];
        var faults = new string?[paths.Length];
        job.Run(SeriesStage.Reading, paths.Length, index => Try(index, () =>
        {
            var source = RawDataObject.Open(paths[index]);
            objects[index] = (source, new ReconstructedSeries(source, pipeline, detector) { Naming = job.Naming });
        }), cancellation);

        var slices = objects.Index()
            .SelectMany(item => Enumerable.Range(0, item.Item.Series?.Count ?? 0).Select(slice => (Object: item.Index, Slice: slice)))
            .ToArray();
        job.Run(SeriesStage.Detecting, slices.Length, Check, cancellation);
        SkippedFile[] skipped = [.. paths.Zip(faults).Where(file => file.Second is not null).Select(file => new SkippedFile(file.First, file.Second!))];
        if (skipped.Length > 0)
        {
            return new SeriesReport(SeriesOutcome.Failed, skipped[0].Reason, [], skipped);
        }

        var reports = new SliceReport[slices.Length];
        var volumesMm3 = new double[slices.Length];
        string? seriesUid = null, warning = null;

        // A scan in three dimensions is reconstructed whole before its first slice, so such objects are taken one at a time.
        var batches = Enumerable.Range(0, slices.Length)
            .GroupBy(index => objects[slices[index].Object].Source.Scan.Protocol.IsOneScan ? slices[index].Object : -1, (_, indices) => indices.ToArray());
        foreach (var batch in batches)
        {
            var first = slices[batch[0]].Object;
            objects[first].Series.Prepare((count, body) => job.RunUnreported(count, body, cancellation));
            job.Run(SeriesStage.Correcting, batch.Length, index => Derive(batch[index]), cancellation);
            objects[first] = default;
        }

        var reason = warning is null ? "reconstructed from projections" : $"reconstructed from projections. {warning}";
        return new SeriesReport(SeriesOutcome.Corrected, reason, [.. reports.OrderBy(report => report.PositionMm)], [])
        {
            MetalVolumeMm3 = volumesMm3.Sum(),
            DerivedSeriesInstanceUid = seriesUid,
        };

        void Try(int index, Action work)
        {
            try
            {
                work();
            }
            catch (Exception fault) when (fault is ProjectionDataException or DicomFormatException)
            {
                faults[index] = fault.Message.ReplaceLineEndings(" ");
            }
        }

        void Check(int index)
        {
            var (source, slice) = slices[index];
            Try(source, () => objects[source].Series.Check(slice));
        }

        void Derive(int index)
        {
            var (objectIndex, slice) = slices[index];
            var (raw, series) = objects[objectIndex];
            var path = paths[objectIndex];
            var (file, made) = series.CreateImage(slice);
            var place = file.Dataset.Clone().Set(DicomTag.SOPInstanceUID, raw.Header.GetString(DicomTag.SOPInstanceUID) ?? "");
            var source = new SourceSlice(path, slice + 1, place, () => new CtFile(path));
            var image = new DerivedImage(source, file);
            job.Store(image);
            seriesUid = image.SeriesInstanceUid;
            volumesMm3[index] = made.MetalAreaMm2 * raw.Scan.Protocol.SliceSpacingMm;
            warning ??= made.Warnings is [var first, ..] ? first : null;
            reports[index] = new SliceReport(path, source.SopInstanceUid, source.Frame, source.InstanceNumber, source.PositionMm, Stack: 1, made.MetalAreaMm2)
            {
                DerivedSopInstanceUid = image.SopInstanceUid,
                Action = made.Result.Action,
                StreaksBefore = made.MetalAreaMm2 > 0 ? made.Result.StreaksBeforeHu : null,
                StreaksAfter = made.MetalAreaMm2 > 0 ? made.Result.StreaksAfterHu : null,
                Outline = SliceOutline.Of(file.Dataset, made.Result.Regions),
            };
        }
    }
}
