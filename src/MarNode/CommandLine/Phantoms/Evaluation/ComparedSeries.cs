using MarNode.CommandLine.Images;
using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Imaging.Sources;
using MarNode.Tomography;

namespace MarNode.CommandLine.Phantoms.Evaluation;

/// <summary>A scan, other series of the same slices, and the results of pipelines on the scan. Only one position is in memory at a time.</summary>
internal sealed class ComparedSeries
{
    private const double SamePlaceMm = 0.1;

    private readonly IReadOnlyList<SourceSlice>[] _series;
    private readonly IReadOnlyList<SourceSlice>? _truth;
    private readonly IReadOnlyList<Pipeline> _pipelines;

    public ComparedSeries(IReadOnlyList<string> paths, string? truthPath, IReadOnlyList<Pipeline> pipelines, MetalDetector detector)
    {
        (_series, _truth, _pipelines) = ([.. paths.Select(Open)], truthPath is null ? null : Open(truthPath), pipelines);
        var scan = _series[0];
        Grid = scan[0].ReadPixels().Hu.Grid;
        foreach (var (path, series) in paths.Zip(_series).Concat(_truth is null ? [] : [(truthPath!, _truth)]))
        {
            if (Mismatch(series) is { } mismatch)
            {
                throw CommandException.Usage($"'{path}' does not match '{paths[0]}': {mismatch}.");
            }
        }

        var spacingMm = scan.Count > 1 ? Math.Abs(scan[^1].PositionMm - scan[0].PositionMm) / (scan.Count - 1) : 0;
        Metal = detector.Combine([.. scan.Select(slice => detector.Examine(slice.ReadPixels()))], spacingMm > 0 ? spacingMm : 2).Slices;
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
            .Select(pipeline => scan with { Hu = pipeline.Correct(scan, Metal[index]).Hu.Map(hu => Math.Clamp(MathF.Round(hu), scan.FloorHu, scan.CeilingHu)) });
        CtSlice[] slices = [scan, .. _series[1..].Select(series => series[index].ReadPixels()), .. corrected];
        var unpadded = (scan.Padding ?? new Mask(Grid.Width, Grid.Height)).Invert();
        return new SliceSet([.. slices.Select(WithAirForPadding)], _truth is null ? null : WithAirForPadding(_truth[index].ReadPixels()), Metal[index].ToMask(), unpadded);
    }

    private static Image WithAirForPadding(CtSlice slice) =>
        slice.Padding is { } padding ? new Image(slice.Hu.Grid, [.. slice.Hu.Pixels.Select((hu, i) => padding[i] ? -1000 : hu)]) : slice.Hu;

    private static IReadOnlyList<SourceSlice> Open(string path)
    {
        var folder = Path.Exists(path) ? CtFolder.Scan(path) : throw CommandException.Usage($"There is no file or folder '{path}'.");
        var all = folder.Series.Select(files => CtSeries.Read(files.Paths, correctedToo: true)).ToArray();
        if (folder.Unreadable.Concat(all.SelectMany(series => series.Unreadable)).FirstOrDefault() is { } damaged)
        {
            throw CommandException.Failure(Terminal.Printable($"'{damaged.Path}' cannot be read: {damaged.Reason}"));
        }

        return all.Where(series => series.Slices.Count > 0).ToArray() switch
        {
            [var one] => one.Slices,
            [] => throw CommandException.Usage(Terminal.Printable($"'{path}' holds no CT slices{(all.SelectMany(series => series.Skipped).FirstOrDefault() is { } skipped ? $": {skipped.Reason}" : "")}.")),
            var many => throw CommandException.Usage($"'{path}' holds {many.Length} CT series. Give the folder of one."),
        };
    }

    private string? Mismatch(IReadOnlyList<SourceSlice> series)
    {
        var scan = _series[0];
        if (series.Count != scan.Count)
        {
            return $"it has {series.Count} slices, not {scan.Count}";
        }

        foreach (var (index, slice) in series.Index())
        {
            var grid = slice.ReadPixels().Hu.Grid;
            if ((grid.Width, grid.Height) != (Grid.Width, Grid.Height) || Math.Abs(grid.PixelMm - Grid.PixelMm) * grid.Width > 2 * SamePlaceMm)
            {
                return $"slice {index + 1} has {grid.Width} x {grid.Height} pixels of {grid.PixelMm:0.####} mm, not {Grid.Width} x {Grid.Height} of {Grid.PixelMm:0.####} mm";
            }

            if (Math.Abs(slice.PositionMm - scan[index].PositionMm) > SamePlaceMm)
            {
                return $"slice {index + 1} lies at {slice.PositionMm:0.##} mm, not {scan[index].PositionMm:0.##} mm";
            }
        }

        return null;
    }
}
