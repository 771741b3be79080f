using MarNode.Correction;
using MarNode.Imaging.Pictures;
using MarNode.Simulation.Patients;
using MarNode.Tomography;
using MarNode.Validation.Metrics;

namespace MarNode.Validation.Evaluating;

/// <summary>The figures of each region in each image of one case, pooled over its slices.</summary>
internal sealed class QualitySheet
{
    private static readonly (string Name, string Format, Func<QualityRow, double> Figure)[] Columns =
    [
        ("pixels", "0", row => row.Quality.Pixels),
        ("mean", "0.0", row => row.Quality.MeanHu),
        ("SD", "0.0", row => row.Quality.DeviationHu),
        ("MSE", "0.0", row => row.Quality.Mse),
        ("PSNR", "0.00", row => row.Quality.PsnrDb),
        ("NRMSE", "0.0000", row => row.Quality.Nrmse),
        ("SSIM", "0.0000", row => row.Quality.Ssim),
        ("SNR", "0.00", row => row.Quality.Snr),
        ("CNR", "0.00", row => row.Quality.Cnr),
        ("artifact index", "0.0", row => row.Quality.ArtifactIndexHu),
        ("circularity", "0.000", row => row.Circularities.DefaultIfEmpty(double.NaN).Average()),
    ];

    private readonly QualityRow[] _rows;
    private readonly (Image[] Images, Image? Truth) _shown;

    /// <param name="set">One case, whose series match in every slice.</param>
    /// <param name="indices">The slices to rate.</param>
    /// <param name="regions">Those that the user drew. Without any, the standard ones are rated.</param>
    /// <param name="background">Uniform tissue without artifacts; null for the quietest.</param>
    /// <param name="progress">Is told which of how many slices comes next.</param>
    public QualitySheet(
        CaseSet set, int[] indices, RatedRegion[] regions, RatedRegion? background, Action<int, int> progress)
    {
        var of = set.Scans.Cases[0];
        var rangeHu = RangeHu(set.Truths?.Cases[0], indices);
        Labels = [set.Scans.Label, .. set.ResultLabels];
        ShownSlice = indices.MaxBy(index => set.MetalOf(of)[index].PixelCount);
        _rows = [.. from region in regions is [] ? RatedRegion.Standard : regions
                    from image in Enumerable.Range(0, Labels.Length)
                    select new QualityRow(region, image, new RegionQuality(rangeHu), [])];
        foreach (var (done, index) in indices.Index())
        {
            progress(done + 1, indices.Length);
            var slice = set.Read(of, index);
            Image[] images = [.. slice.Results.Prepend(slice.Scan).Select(one => Unpadded(one!))];
            var truth = slice.Truth is null ? null : Unpadded(slice.Truth);
            var field = (slice.Scan.Padding ?? new Mask(images[0].Width, images[0].Height)).Invert();
            var marks = new RegionMarks(truth ?? images[0], set.MetalOf(of)[index].ToMask(), field);
            var rated = Array.ConvertAll(images, hu => new RatedSlice(hu, truth, rangeHu));
            Add(rated, marks, background?.Pixels(marks) ?? QuietBackground.Of(images[0]));
            _shown = index == ShownSlice ? (images, truth) : _shown;
        }

        if (regions.Length > 0 && Array.Find(_rows, row => row.Quality.Pixels == 0) is { } empty)
        {
            throw new UnsuitableInputException($"--region {empty.Region.Name} is empty: it holds only padding.");
        }
    }

    public string[] Labels { get; }

    /// <summary>The one with the most metal.</summary>
    public int ShownSlice { get; }

    public FigureTable Table => new(
        ["image", "region"],
        [.. Columns.Select(column => (column.Name, column.Format))],
        [.. _rows.Where(row => row.Quality.Pixels > 0).Select(row =>
            (new[] { Labels[row.Image], row.Region.Name }, Array.ConvertAll(Columns, column => column.Figure(row))))]);

    /// <summary>The images and the truth, over their differences from the truth or else from the scan.</summary>
    public byte[] Draw(HuWindow window)
    {
        var (images, truth) = _shown;
        var errors = new HuWindow(0, 2 * SlicePng.DifferenceRangeHu);
        return SlicePng.Sheet([
            [.. images.Append(truth).OfType<Image>().Select(hu => (hu, window))],
            [.. images.Select(hu => (hu - (truth ?? images[0]), errors))]]);
    }

    private static Image Unpadded(CtSlice slice) => Patient.Unpadded(slice.Hu, slice.Padding);

    /// <summary>The truth's highest value less its lowest; NaN without a truth.</summary>
    private static double RangeHu(Case? truth, int[] indices)
    {
        var ends = indices.Where(_ => truth is not null)
            .Select(index => Unpadded(truth!.Slices[index].ReadPixels()).Pixels)
            .SelectMany(hu => new[] { hu.Min(), hu.Max() }).DefaultIfEmpty(float.NaN).ToArray();
        return ends.Max() - ends.Min();
    }

    private void Add(RatedSlice[] images, RegionMarks marks, Mask background)
    {
        foreach (var rows in _rows.Chunk(images.Length))
        {
            var mask = rows[0].Region.Pixels(marks);
            foreach (var row in rows)
            {
                row.Quality.Add(images[row.Image], mask, background);
                if (row.Region.MayHoldObject && Circularity.Of(images[row.Image].Hu, mask) is > 0 and var circularity)
                {
                    row.Circularities.Add(circularity);
                }
            }
        }
    }

    private sealed record QualityRow(RatedRegion Region, int Image, RegionQuality Quality, List<double> Circularities);
}
