using MarNode.Correction.Detection;
using MarNode.Dicom;
using MarNode.Imaging.Pixels;
using MarNode.Imaging.Sources;

namespace MarNode.Imaging.Series;

/// <summary>The first pass over a series. It decodes every slice, so that damage shows before any result is stored.</summary>
/// <param name="Report">The finding.</param>
/// <param name="Stacks">The slices of the report, in its order, with their metal.</param>
internal sealed record DetectionPass(SeriesReport Report, IReadOnlyList<(IReadOnlyList<SourceSlice> Sources, StackMetal Metal)> Stacks)
{
    /// <summary>The metal of one stack, whose slices have been examined.</summary>
    public static StackMetal MetalOf(IReadOnlyList<SourceSlice> stack, Func<SourceSlice, SliceCandidates> candidates, MetalDetector detector) =>
        detector.Combine([.. stack.Select(candidates)], SpacingMm(stack));

    public static DetectionPass Run(SeriesJob job, MetalDetector detector, CancellationToken cancellation)
    {
        var series = CtSeries.Read(
            job.Paths, job.AlreadyDerived, job.Continues, (count, body) => job.Run(SeriesStage.Reading, count, body, cancellation));
        if (series.Unreadable.Count > 0)
        {
            return Failure(series.Unreadable, job.Paths.Count);
        }

        if (series.Slices.Count == 0)
        {
            return Ineligible(series, series.Skipped.Count > 0 ? series.Skipped[0].Reason : "it has no images");
        }

        if (series.WhyNotWhole is { } hole)
        {
            return Ineligible(series, hole);
        }

        // A derived series that has begun must become whole.
        var measured = series.Slices.Select(slice => slice.WhyMeasured).OfType<string>().FirstOrDefault();
        if (measured is not null && !job.CorrectMeasuredSeries && !job.Continues)
        {
            return Ineligible(series, measured);
        }

        var candidates = new SliceCandidates[series.Slices.Count];
        var damage = new SkippedFile?[series.Slices.Count];
        var offsets = new string?[series.Slices.Count];
        job.Run(SeriesStage.Detecting, candidates.Length, Examine, cancellation);
        if (damage.OfType<SkippedFile>().DistinctBy(file => file.Path).ToArray() is { Length: > 0 } damaged)
        {
            return Failure(damaged, job.Paths.Count);
        }

        return offsets.OfType<string>().ToArray() is [var offset, ..] all
            ? Ineligible(series, $"in {all.Length} of {offsets.Length} slices {offset}")
            : Combine(series, series.Slices.Zip(candidates).ToDictionary(), detector);

        void Examine(int index)
        {
            try
            {
                var slice = series.Slices[index].ReadPixels();
                offsets[index] = HuOffset.Find(slice);
                candidates[index] = detector.Examine(slice);
            }
            catch (DicomFormatException exception)
            {
                damage[index] = new SkippedFile(series.Slices[index].Path, exception.Message);
            }
        }
    }

    private static DetectionPass Ineligible(CtSeries series, string reason) =>
        new(new SeriesReport(SeriesOutcome.Ineligible, reason, [], series.Skipped), []);

    private static DetectionPass Combine(CtSeries series, Dictionary<SourceSlice, SliceCandidates> candidates, MetalDetector detector)
    {
        var stacks = series.Stacks.Select(stack => MetalOf(stack, slice => candidates[slice], detector)).ToArray();
        var slices = series.Slices.Zip(stacks.SelectMany(stack => stack.Slices), (source, metal) => (Source: source, Metal: metal)).ToArray();
        var stackNumbers = series.Stacks.SelectMany((stack, index) => stack.Select(_ => index + 1));
        var reports = slices.Zip(stackNumbers, (slice, stack) => new SliceReport(
            slice.Source.Path, slice.Source.SopInstanceUid, slice.Source.Frame, slice.Source.InstanceNumber, slice.Source.PositionMm, stack, slice.Metal.AreaMm2));
        var decisive = Array.Find(stacks, stack => stack.HasMetal) ?? stacks.MaxBy(stack => stack.Slices.Count)!;
        var outcome = decisive.HasMetal ? SeriesOutcome.Corrected : SeriesOutcome.NoMetal;
        var report = new SeriesReport(outcome, decisive.Finding, [.. reports], series.Skipped)
        {
            MetalVolumeMm3 = stacks.Sum(stack => stack.VolumeMm3),
        };
        return new DetectionPass(report, [.. series.Stacks.Zip(stacks)]);
    }

    /// <summary>The median step, which a gap does not change.</summary>
    private static double SpacingMm(IReadOnlyList<SourceSlice> stack)
    {
        var steps = stack.Skip(1).Zip(stack, (next, previous) => next.PositionMm - previous.PositionMm).Order().ToArray();
        return steps.Length == 0 ? stack[0].Geometry.ThicknessMm : steps[(steps.Length - 1) / 2];
    }

    /// <summary>A corrected series with a hole in it would hide anatomy from whoever reads only that series.</summary>
    private static DetectionPass Failure(IReadOnlyList<SkippedFile> causes, int fileCount) =>
        new(new SeriesReport(SeriesOutcome.Failed, $"{causes.Count} of {fileCount} files cannot be read: {causes[0].Reason}", [], causes), []);
}
