using System.Collections.Concurrent;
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
        var objects = new RawDataObject[paths.Length];
        var series = new ReconstructedSeries?[paths.Length];
        var faults = new string?[paths.Length];
        job.Run(SeriesStage.Reading, paths.Length, index => Try(index, () =>
        {
            objects[index] = RawDataObject.Open(paths[index]);
            series[index] = new ReconstructedSeries(objects[index], pipeline, detector) { Naming = job.Naming };
        }), cancellation);

        var total = series.Sum(one => one?.Count ?? 0);
        var checkedSlices = 0;
        ReconstructedSeries.ForEachPart(series, Loop, (index, part, loop) => Try(index, () =>
            Report(SeriesStage.Detecting, Interlocked.Add(ref checkedSlices, series[index]!.Check(part, loop)))));
        SkippedFile[] skipped = [.. paths.Zip(faults).Where(file => file.Second is not null).Select(file => new SkippedFile(file.First, file.Second!))];
        if (skipped.Length > 0)
        {
            return new SeriesReport(SeriesOutcome.Failed, skipped[0].Reason, [], skipped);
        }

        var stored = new ConcurrentDictionary<(int Object, int Slice), Stored>();
        ReconstructedSeries.ForEachPart(series, Loop, (index, part, loop) =>
            series[index]!.CreateImages(part, loop, (slice, file, made) =>
            {
                stored[(index, slice)] = Store(job, paths[index], objects[index], slice, file, made);
                Report(SeriesStage.Correcting, stored.Count);
            }));

        var all = stored.OrderBy(item => item.Key).Select(item => item.Value).ToArray();
        var warning = all.Select(slice => slice.Warning).FirstOrDefault(text => text is not null);
        var reason = warning is null ? "reconstructed from projections" : $"reconstructed from projections. {warning}";
        return new SeriesReport(SeriesOutcome.Corrected, reason,
            [.. all.Select(slice => slice.Report).OrderBy(report => report.PositionMm)], [])
        {
            MetalVolumeMm3 = all.Sum(slice => slice.MetalMm3),
            DerivedSeriesInstanceUid = all.LastOrDefault()?.SeriesUid,
        };

        void Loop(int count, Action<int> body) => job.RunUnreported(count, body, cancellation);

        void Report(SeriesStage stage, int done) => job.Progress?.Invoke(new SeriesProgress(stage, done, total));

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
    }

    private static Stored Store(
        SeriesJob job, string path, RawDataObject raw, int slice, DicomFile file, ReconstructedSlice made)
    {
        var place = file.Dataset.Clone()
            .Set(DicomTag.SOPInstanceUID, raw.Header.GetString(DicomTag.SOPInstanceUID) ?? "");
        var source = new SourceSlice(path, slice + 1, place, () => new CtFile(path));
        var image = new DerivedImage(source, file);
        job.Store(image);
        var report = new SliceReport(
            path, source.SopInstanceUid, source.Frame, source.InstanceNumber, source.PositionMm, Stack: 1,
                made.MetalAreaMm2)
        {
            DerivedSopInstanceUid = image.SopInstanceUid,
            Action = made.Result.Action,
            StreaksBefore = made.MetalAreaMm2 > 0 ? made.Result.StreaksBeforeHu : null,
            StreaksAfter = made.MetalAreaMm2 > 0 ? made.Result.StreaksAfterHu : null,
            Outline = SliceOutline.Of(file.Dataset, made.Result.Regions),
        };
        var metalMm3 = made.MetalAreaMm2 * raw.Scan.Protocol.SliceSpacingMm;
        return new Stored(report, image.SeriesInstanceUid, metalMm3, made.Warnings is [var first, ..] ? first : null);
    }

    private sealed record Stored(SliceReport Report, string SeriesUid, double MetalMm3, string? Warning);
}
