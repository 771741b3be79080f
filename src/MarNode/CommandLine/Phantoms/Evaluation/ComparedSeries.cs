using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Imaging.Sources;
using MarNode.Tomography;

namespace MarNode.CommandLine.Phantoms.Evaluation;

/// <summary>A scan, other series of the same slices, and the results of pipelines on the scan. Only one position is in memory at a time.</summary>
internal sealed class ComparedSeries
{
    private readonly IReadOnlyList<SourceSlice>[] _series;
    private readonly IReadOnlyList<SourceSlice>? _truth;
    private readonly IReadOnlyList<Pipeline> _pipelines;

    public ComparedSeries(IReadOnlyList<string> paths, IReadOnlyList<SourceSlice>[] scans, string? truthPath, IReadOnlyList<Pipeline> pipelines, MetalDetector detector)
    {
        (_series, _truth, _pipelines) = ([Single(paths[0], scans), .. paths.Skip(1).Select(Open)], truthPath is null ? null : Open(truthPath), pipelines);
        var scan = _series[0];
        Grid = scan[0].ReadPixels().Hu.Grid;
        foreach (var (path, series) in paths.Zip(_series).Concat(_truth is null ? [] : [(truthPath!, _truth)]))
        {
            if (Mismatch(series) is { } mismatch)
            {
                throw CommandException.Usage($"'{path}' does not match '{paths[0]}': {mismatch}.");
            }
        }

        Metal = SliceStack.FindMetal(scan, detector);
    }

    public ImageGrid Grid { get; }

    public IReadOnlyList<SliceMetal> Metal { get; }

    /// <summary>The truth's highest value less its lowest, without padding; NaN without a truth.</summary>
    public double RangeHu(IEnumerable<int> indices)
    {
        var ends = indices.Where(_ => _truth is not null).Select(index => WithAirForPadding(_truth![index].ReadPixels()).Pixels).Select(hu => (Low: hu.Min(), High: hu.Max())).ToArray();
        return ends.Length == 0 ? double.NaN : ends.Max(end => end.High) - ends.Min(end => end.Low);
    }

    public SliceSet Read(int index)
    {
        var scan = _series[0][index].ReadPixels();
        var corrected = _pipelines.AsParallel().AsOrdered()
            .Select(pipeline => scan with { Hu = pipeline.Correct(scan, Metal[index]).Stored(scan) });
        CtSlice[] slices = [scan, .. _series[1..].Select(series => series[index].ReadPixels()), .. corrected];
        var unpadded = (scan.Padding ?? new Mask(Grid.Width, Grid.Height)).Invert();
        return new SliceSet([.. slices.Select(WithAirForPadding)], _truth is null ? null : WithAirForPadding(_truth[index].ReadPixels()), Metal[index].ToMask(), unpadded);
    }

    private static Image WithAirForPadding(CtSlice slice) =>
        slice.Padding is { } padding ? new Image(slice.Hu.Grid, [.. slice.Hu.Pixels.Select((hu, i) => padding[i] ? -1000 : hu)]) : slice.Hu;

    private static IReadOnlyList<SourceSlice> Open(string path) => Single(path, SliceStack.OpenAll(path));

    private static IReadOnlyList<SourceSlice> Single(string path, IReadOnlyList<SourceSlice>[] series) =>
        series is [var one] ? one : throw CommandException.Usage($"'{path}' holds {series.Length} CT series. Give the folder of one.");

    private string? Mismatch(IReadOnlyList<SourceSlice> series)
    {
        var scan = _series[0];
        if (series.Count != scan.Count)
        {
            return $"it has {series.Count} slices, not {scan.Count}";
        }

        foreach (var (index, slice) in series.Index())
        {
            if (SliceStack.Mismatch(slice.ReadPixels().Hu.Grid, Grid) is { } mismatch)
            {
                return $"slice {index + 1} {mismatch}";
            }

            if (Math.Abs(slice.PositionMm - scan[index].PositionMm) > SliceStack.SamePlaceMm)
            {
                return $"slice {index + 1} lies at {slice.PositionMm:0.##} mm, not {scan[index].PositionMm:0.##} mm";
            }
        }

        return null;
    }
}
