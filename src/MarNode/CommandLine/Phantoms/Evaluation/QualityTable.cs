using MarNode.Simulation.Metrics;

namespace MarNode.CommandLine.Phantoms.Evaluation;

/// <summary>A row of figures for each region of each image.</summary>
internal sealed class QualityTable(IReadOnlyList<string> images, IReadOnlyList<Region> regions, Region? background, double rangeHu)
{
    private static readonly (string Name, string Format, Func<Row, double> Figure)[] Columns =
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

    private readonly Row[][] _rows = [.. regions.Select(region => images.Select(image => new Row(image, region.Name, new RegionQuality(rangeHu), [])).ToArray())];

    public IEnumerable<string> EmptyRegions => _rows.Where(rows => rows[0].Quality.Pixels == 0).Select(rows => rows[0].Region);

    public void Add(SliceSet slice)
    {
        var quiet = background?.Pixels(slice) ?? QuietBackground.Of(slice.Images[0]);
        var rated = slice.Images.Select(image => new RatedSlice(image, slice.Truth, rangeHu)).ToArray();
        foreach (var (region, rows) in regions.Zip(_rows))
        {
            var mask = region.Pixels(slice);
            foreach (var (index, row) in rows.Index())
            {
                row.Quality.Add(rated[index], mask, quiet);
                if (region.MayHoldObject && Circularity.Of(slice.Images[index], mask) is > 0 and var circularity)
                {
                    row.Circularities.Add(circularity);
                }
            }
        }
    }

    public TextTable ToTable()
    {
        var table = new TextTable(["image", "region"], [.. Columns.Select(column => (column.Name, column.Format))]);
        foreach (var row in _rows.SelectMany(rows => rows).Where(row => row.Quality.Pixels > 0))
        {
            table.Add([row.Image, row.Region], Columns.Select(column => column.Figure(row)));
        }

        return table;
    }

    private sealed record Row(string Image, string Region, RegionQuality Quality, List<double> Circularities);
}
