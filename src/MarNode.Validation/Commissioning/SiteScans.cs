using System.Globalization;
using MarNode.Correction.Detection;
using MarNode.Dicom;
using MarNode.Imaging.Sources;
using MarNode.Validation.Evaluating;

namespace MarNode.Validation.Commissioning;

/// <summary>A site's scans without metal, checked to be just that.</summary>
internal sealed class SiteScans
{
    private const int UsualKvp = 120, UsualThicknessMm = 2, MostPhantomSlices = 12;

    private readonly string _path;
    private readonly MetalDetector _detector;
    private readonly (IReadOnlyList<SourceSlice> Slices, DicomDataset Header)[] _series;

    public SiteScans(string path, MetalDetector detector)
    {
        (_path, _detector) = (path, detector);
        _series =
            [.. SeriesReading.OpenAll(path).Select(slices => (slices, DicomFile.OpenHeader(slices[0].Path).Dataset))];
        foreach (var (slices, _) in _series)
        {
            if (slices.Zip(SeriesReading.FindMetal(slices, detector))
                .FirstOrDefault(slice => slice.Second.PixelCount > 0).First is { } withMetal)
            {
                throw new UnsuitableInputException(
                    $"'{withMetal.Path}' holds metal, so it cannot serve as the truth. "
                    + "Remove its series, or give it as --with-metal.");
            }
        }
    }

    public IReadOnlyList<SiteSlice> Slices => [.. _series.SelectMany(series => series.Slices.Select(slice =>
        new SiteSlice(slice.ReadPixels, Kvp(series.Header) ?? UsualKvp, ThicknessMm(series.Header))))];

    /// <summary>A line for each way of scanning. Nothing in it tells of a patient, a study or a file.</summary>
    public IEnumerable<string> Describe() => _series
        .GroupBy(series => Technique(series.Header, series.Slices[0]), series => series.Slices.Count)
        .Select(same => $"{same.Sum():N0} {(same.Sum() == 1 ? "slice" : "slices")}: {same.Key}");

    /// <summary>Pairs the one series with the same phantom's scan with its inserts, at up to a dozen slices with metal.</summary>
    public Func<TestCase>[] PairWith(string path, int seed)
    {
        var truth = Single(_path, [.. _series.Select(series => series.Slices)]);
        var scan = Single(path, SeriesReading.OpenAll(path));
        var withMetal = scan.Zip(SeriesReading.FindMetal(scan, _detector)).Where(slice => slice.Second.PixelCount > 0)
            .ToArray();
        if (withMetal.Length == 0)
        {
            throw new UnsuitableInputException(
                $"'{path}' holds no metal. Give the scan with the inserts, or lower --threshold.");
        }

        var count = Math.Min(withMetal.Length, MostPhantomSlices);
        return [.. Enumerable.Range(0, count).Select(number =>
        {
            var (slice, metal) = withMetal[(2 * number + 1) * withMetal.Length / (2 * count)];
            var twin = truth.MinBy(other => Math.Abs(other.PositionMm - slice.PositionMm))!;
            return Mismatch(slice, twin) is { } mismatch
                ? throw new UnsuitableInputException(
                    $"'{slice.Path}' does not match '{_path}': it {mismatch}. "
                    + "Scan the phantom twice with one protocol, and do not move it.")
                : new Func<TestCase>(() => PhantomCases.Create(slice.ReadPixels(), twin.ReadPixels(), metal, new Random(seed + number)));
        })];
    }

    private static string? Mismatch(SourceSlice slice, SourceSlice twin)
    {
        if (Math.Abs(slice.PositionMm - twin.PositionMm) > SeriesReading.SamePlaceMm)
        {
            return $"lies at {slice.PositionMm:0.##} mm, and the nearest slice without metal at {twin.PositionMm:0.##} mm";
        }

        var (scan, truth) = (slice.ReadPixels(), twin.ReadPixels());
        var (kvp, wanted) = (Kvp(DicomFile.OpenHeader(slice.Path).Dataset), Kvp(DicomFile.OpenHeader(twin.Path).Dataset));
        return SeriesReading.Mismatch(scan.Hu.Grid, truth.Hu.Grid)
            ?? (kvp - wanted is not (null or 0) ? $"was scanned at {kvp} kV, not {wanted}" : PhantomCases.Displacement(scan, truth));
    }

    private static IReadOnlyList<SourceSlice> Single(string path, IReadOnlyList<SourceSlice>[] series) => series is [var one]
        ? one
        : throw new UnsuitableInputException(
            $"'{path}' holds {series.Length} CT series. With --with-metal, give the folder of one.");

    private static double? Number(DicomDataset header, DicomTag tag) =>
        double.TryParse(header.GetString(tag), CultureInfo.InvariantCulture, out var value) && value is > 0 and < 1000
            ? value
            : null;

    private static int? Kvp(DicomDataset header) =>
        Number(header, DicomTag.KVP) is { } kvp ? (int)Math.Round(kvp) : null;

    private static double ThicknessMm(DicomDataset header) =>
        Math.Clamp(Number(header, DicomTag.SliceThickness) ?? UsualThicknessMm, 0.5, 5);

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
