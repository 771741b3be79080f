using System.Globalization;
using MarNode.CommandLine.Images;
using MarNode.CommandLine.Phantoms.Evaluation;
using MarNode.Correction.Detection;
using MarNode.Dicom;
using MarNode.Imaging.Sources;
using MarNode.Validation.Commissioning;

namespace MarNode.CommandLine.Commissioning;

/// <summary>A site's scans without metal, checked to be just that.</summary>
internal sealed class SiteScans
{
    private const int UsualKvp = 120, MostPhantomSlices = 12;

    private readonly string _path;
    private readonly MetalDetector _detector;
    private readonly (IReadOnlyList<SourceSlice> Slices, DicomDataset Header)[] _series;

    public SiteScans(string path, MetalDetector detector)
    {
        (_path, _detector) = (path, detector);
        _series = [.. SliceStack.OpenAll(path).Select(slices => (slices, DicomFile.OpenHeader(slices[0].Path).Dataset))];
        foreach (var (slices, _) in _series)
        {
            if (slices.Zip(SliceStack.FindMetal(slices, detector)).FirstOrDefault(slice => slice.Second.PixelCount > 0).First is { } withMetal)
            {
                throw CommandException.Usage(Terminal.Printable(
                    $"'{withMetal.Path}' holds metal, so it cannot serve as the truth. Remove its series, or give it as --with-metal."));
            }
        }
    }

    public IReadOnlyList<SiteSlice> Slices =>
        [.. _series.SelectMany(series => series.Slices.Select(slice => new SiteSlice(slice.ReadPixels, Kvp(series.Header) ?? UsualKvp)))];

    /// <summary>A line for each way of scanning. Nothing in it tells of a patient, a study or a file.</summary>
    public IEnumerable<string> Describe() => _series
        .GroupBy(series => Technique(series.Header, series.Slices[0]), series => series.Slices.Count)
        .Select(same => $"{same.Sum():N0} {(same.Sum() == 1 ? "slice" : "slices")}: {same.Key}");

    /// <summary>Pairs the one series with the same phantom's scan with its inserts, at up to a dozen slices with metal.</summary>
    public Func<TestCase>[] PairWith(string path, int seed)
    {
        var truth = Single(_path, [.. _series.Select(series => series.Slices)]);
        var scan = Single(path, SliceStack.OpenAll(path));
        var withMetal = scan.Zip(SliceStack.FindMetal(scan, _detector)).Where(slice => slice.Second.PixelCount > 0).ToArray();
        if (withMetal.Length == 0)
        {
            throw CommandException.Usage(Terminal.Printable($"'{path}' holds no metal. Give the scan with the inserts, or lower --threshold."));
        }

        var count = Math.Min(withMetal.Length, MostPhantomSlices);
        return [.. Enumerable.Range(0, count).Select(number =>
        {
            var (slice, metal) = withMetal[(2 * number + 1) * withMetal.Length / (2 * count)];
            var twin = truth.MinBy(other => Math.Abs(other.PositionMm - slice.PositionMm))!;
            return Mismatch(slice, twin) is { } mismatch
                ? throw CommandException.Usage(Terminal.Printable(
                    $"'{slice.Path}' does not match '{_path}': it {mismatch}. Scan the phantom twice with one protocol, and do not move it."))
                : new Func<TestCase>(() => PhantomCases.Create(slice.ReadPixels(), twin.ReadPixels(), metal, new Random(seed + number)));
        })];
    }

    private static string? Mismatch(SourceSlice slice, SourceSlice twin)
    {
        if (Math.Abs(slice.PositionMm - twin.PositionMm) > SliceStack.SamePlaceMm)
        {
            return $"lies at {slice.PositionMm:0.##} mm, and the nearest slice without metal at {twin.PositionMm:0.##} mm";
        }

        var (scan, truth) = (slice.ReadPixels(), twin.ReadPixels());
        var (kvp, wanted) = (Kvp(DicomFile.OpenHeader(slice.Path).Dataset), Kvp(DicomFile.OpenHeader(twin.Path).Dataset));
        return SliceStack.Mismatch(scan.Hu.Grid, truth.Hu.Grid)
            ?? (kvp - wanted is not (null or 0) ? $"was scanned at {kvp} kV, not {wanted}" : PhantomCases.Displacement(scan, truth));
    }

    private static IReadOnlyList<SourceSlice> Single(string path, IReadOnlyList<SourceSlice>[] series) => series is [var one]
        ? one
        : throw CommandException.Usage(Terminal.Printable($"'{path}' holds {series.Length} CT series. With --with-metal, give the folder of one."));

    private static int? Kvp(DicomDataset header) =>
        double.TryParse(header.GetString(DicomTag.KVP), CultureInfo.InvariantCulture, out var kvp) && kvp is > 0 and < 1000 ? (int)Math.Round(kvp) : null;

    private static string Technique(DicomDataset header, SourceSlice slice)
    {
        var grid = slice.ReadPixels().Hu.Grid;
        string?[] parts =
        [
            $"{header.GetString(DicomTag.Manufacturer)} {header.GetString(DicomTag.ManufacturerModelName)}".Trim(),
            Kvp(header) is { } kvp ? $"{kvp} kV" : $"no voltage given ({UsualKvp} kV is assumed)",
            header.GetString(DicomTag.ConvolutionKernel) is { } kernel ? $"kernel {kernel}" : null,
            $"{grid.Width} × {grid.Height} pixels of {grid.PixelMm:0.00} mm",
        ];
        return string.Join(", ", parts.Where(part => !string.IsNullOrEmpty(part)));
    }
}
