using System.Numerics.Tensors;
using MarNode.Correction.Spectral;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Measured;

/// <summary>The views of one part of a scan, checked and with every ray finite. It may serve many threads.</summary>
internal sealed class MeasuredViews
{
    /// <summary>So many views stand for all, in finding the object's width and its densest part.</summary>
    private const int Samples = 180;

    /// <summary>The mean excess of the high bin's line integrals that noise cannot explain.</summary>
    private const float SwappedBy = 0.005f;

    /// <summary>
    /// Up to the size of the largest sinogram, rays are worked out once and held. More are when read.
    /// </summary>
    private const long MostHeldRays = 1 << 24;

    private readonly ScanProtocol _protocol;
    private readonly ConeGeometry _cone;
    private readonly MendedViews[] _bins;
    private readonly ScanEnergies _energies;

    /// <exception cref="ProjectionDataException">The data cannot give a true image.</exception>
    public MeasuredViews(MeasuredScan scan, int part, ScanEnergies energies, WorkLoop loop)
    {
        _protocol = scan.Protocol;
        _cone = _protocol.Rays;
        _energies = energies;
        _bins = [.. Enumerable.Range(0, _protocol.BinCount)
            .Select(bin => new MendedViews(_cone, scan.Open(part, bin), loop))];
        if (_bins is [var low, var high] && high.Mean - low.Mean > SwappedBy)
        {
            throw new ProjectionDataException(
                "The first bin is attenuated less than the second, which no matter does. "
                + "Check that the low bin comes first.");
        }

        var peaks = _bins[^1].Peaks;
        var ofGeometry = GeometryCheck.Inspect(_cone, Hardest);
        var ofAir = peaks.All(peak => peak.Value <= 0) ? "No ray is attenuated, so the image shows only air." : null;
        var views = TurnAround(Enumerable.Range(0, _cone.Views).MaxBy(view => peaks[view].Value));
        Densest = Join([.. views.Select(view => Read(view, peaks[view].Row, 1))]);
        DensestMm = views.Select(
            view => _cone.SourceZMmOf(view) + (peaks[view].Row - _cone.CentreRow) * _cone.RowMmAtAxis)
            .Order().ElementAt(Samples / 2);
        energies.Monochromator?.RequireCalibrated(Densest);
        Warnings =
            [.. RayWarnings().Concat(ofGeometry).Append(ofAir).Append(energies.Warning(Densest)).OfType<string>()];
    }

    /// <summary>What a reader of the images should know about the data.</summary>
    public string[] Warnings { get; }

    /// <summary>From views around one turn, the row with the densest ray. It stands for the worst slice.</summary>
    public MeasuredLines Densest { get; }

    /// <summary>About where in z that slice lies.</summary>
    public double DensestMm { get; }

    /// <summary>What a scanner with one energy would have measured, on the <see cref="Attenuation"/> scale.</summary>
    public ViewSource Conventional(WorkLoop loop) => _energies.BinSum is { } sum ? Made(sum.Of, loop) : Scaled;

    public ViewSource Monochromatic(Monochromator monochromator, int kev, WorkLoop loop) =>
        Made(lines => monochromator.Decompose(lines).At(kev), loop);

    /// <summary>The <see cref="WorkingGrid"/> that holds the object at every height.</summary>
    public ImageGrid WorkingPlane()
    {
        var wanted = _protocol.Grid;
        var halfWidthMm = Math.Min(wanted.Width, wanted.Height) * wanted.PixelMm / 2;
        if (halfWidthMm >= new ConeCoverage(_cone).FieldRadiusMm - _cone.ChannelMmAtAxis)
        {
            return wanted;
        }

        // Steps of the golden ratio spread the views over every angle and height, whatever the number of turns.
        var views = Enumerable.Range(0, Samples).Select(sample => (int)(sample * 0.618034 % 1 * _cone.Views)).ToArray();
        var outline = new Sinogram(Samples, _cone.Channels);
        var rows = new Sinogram(_cone.Rows, _cone.Channels);
        foreach (var (line, view) in views.Index())
        {
            Scaled(view, 0, rows.Values);
            for (var row = 0; row < _cone.Rows; row++)
            {
                TensorPrimitives.Max(outline.View(line), rows.View(row), outline.View(line));
            }
        }

        return WorkingGrid.Around(outline, (line, channel) => _cone.RayOf(views[line], channel), _protocol);
    }

    private static MeasuredLines Join(MeasuredLines[] lines)
    {
        var bins = Enumerable.Range(0, lines[0].Bins.Length).ToArray();
        return new MeasuredLines(
            Array.ConvertAll(bins, bin => Sinogram.Join([.. lines.Select(line => line.Bins[bin])])),
            Array.ConvertAll(bins, bin => TallImage.Join([.. lines.Select(line => line.Starved[bin])])));
    }

    private int[] TurnAround(int view)
    {
        var turn = (int)Math.Min(_cone.ViewsPerTurn, _cone.Views);
        var first = Math.Clamp(view - turn / 2, 0, _cone.Views - turn);
        return [.. Enumerable.Range(0, Samples).Select(sample => first + sample * turn / Samples)];
    }

    private string?[] RayWarnings() => _bins is [var low, var high]
        ? [low.Warning?.Insert(0, "Low bin: "), high.Warning?.Insert(0, "High bin: ")]
        : [_bins[0].Warning];

    private void Hardest(int view, int firstRow, Span<float> values) => _bins[^1].Read(view, firstRow, values);

    private void Scaled(int view, int firstRow, Span<float> values)
    {
        Hardest(view, firstRow, values);
        TensorPrimitives.Multiply(values, (float)(Attenuation.Water / _protocol.WaterPerMm), values);
    }

    private ViewSource Made(Func<MeasuredLines, Sinogram> make, WorkLoop loop)
    {
        if ((long)_cone.Views * _cone.RaysPerView > MostHeldRays)
        {
            return (view, row, values) => make(Read(view, row, values.Length / _cone.Channels)).Values.CopyTo(values);
        }

        var held = loop.Make(_cone.Views, view => make(Read(view, 0, _cone.Rows)).Values);
        return (view, row, values) => held[view].AsSpan(row * _cone.Channels, values.Length).CopyTo(values);
    }

    private MeasuredLines Read(int view, int firstRow, int rows)
    {
        var bins = Array.ConvertAll(_bins, _ => new Sinogram(rows, _cone.Channels));
        var starved = _bins.Zip(
            bins, (bin, into) => bin.Read(view, firstRow, into.Values) ?? new Mask(_cone.Channels, rows));
        return new MeasuredLines(bins, [.. starved]);
    }
}
