using System.Numerics.Tensors;
using MarNode.Correction.Measured;
using MarNode.Correction.Spectral;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Volumes;

/// <summary>What <see cref="MeasuredSlice"/> is to a slice, for a scan that is too large to hold. It may serve many threads.</summary>
internal sealed class MeasuredViews
{
    /// <summary>So many views stand for all, in finding the object's width and its densest part.</summary>
    private const int Samples = 180;

    private readonly MendedViews[] _bins;
    private readonly ScanEnergies _energies;

    /// <exception cref="ProjectionDataException">The data cannot give a true image.</exception>
    public MeasuredViews(ConeGeometry cone, IReadOnlyList<ViewSource> bins, ScanEnergies energies)
    {
        Cone = cone;
        _energies = energies;
        _bins = [.. bins.Select(source => new MendedViews(cone, source))];
        MeasuredSlice.RequireLowBinFirst([.. _bins.Select(bin => bin.Mean)]);
        var warnings = MeasuredSlice.NameBins([.. _bins.Select(bin => bin.Warning)]).Concat(ConeCheck.Inspect(cone, Hardest));

        var peaks = _bins[^1].Peaks;
        var turn = (int)Math.Min(cone.ViewsPerTurn, cone.Views);
        if (cone.Rows > 1 && peaks.All(peak => peak.Value <= 0))
        {
            warnings = warnings.Append(GeometryCheck.OnlyAir);
        }

        var densest = Enumerable.Range(0, cone.Views).MaxBy(view => peaks[view].Value);
        var first = Math.Clamp(densest - turn / 2, 0, cone.Views - turn);
        var views = Enumerable.Range(0, Samples).Select(sample => first + sample * turn / Samples).ToArray();
        Densest = Gather([.. views.Select(view => Read(view, peaks[view].Row, 1))]) with { Warnings = [.. warnings] };
        DensestMm = views.Select(view => cone.SourceZMmOf(view) + (peaks[view].Row - cone.CentreRow) * cone.RowMmAtAxis).Order().ElementAt(Samples / 2);
    }

    public ConeGeometry Cone { get; }

    /// <summary>From views around one turn, the row with the densest ray. It stands for the scan's worst slice, and holds its warnings.</summary>
    public MeasuredSlice Densest { get; }

    /// <summary>About where in z that slice lies.</summary>
    public double DensestMm { get; }

    /// <inheritdoc cref="ScanEnergies.Conventional"/>
    public void Conventional(int view, int firstRow, Span<float> values)
    {
        if (_bins is [var only])
        {
            only.Read(view, firstRow, values);
            TensorPrimitives.Multiply(values, _energies.Scale, values);
            return;
        }

        _energies.Conventional(Read(view, firstRow, values.Length / Cone.Channels)).Values.CopyTo(values);
    }

    public ViewSource Monochromatic(Monochromator monochromator, int kev) => (view, firstRow, values) =>
        monochromator.Decompose(Read(view, firstRow, values.Length / Cone.Channels)).At(kev).Values.CopyTo(values);

    /// <summary>The <see cref="WorkingGrid"/> that holds the object at every height.</summary>
    public ImageGrid WorkingPlane(ScanProtocol protocol)
    {
        var wanted = protocol.Grid;
        if (Math.Min(wanted.Width, wanted.Height) * wanted.PixelMm / 2 >= new ConeCoverage(Cone).FieldRadiusMm - Cone.ChannelMmAtAxis)
        {
            return wanted;
        }

        // Steps of the golden ratio spread the views over every angle and height, whatever the number of turns.
        var views = Enumerable.Range(0, Samples).Select(sample => (int)(sample * 0.618034 % 1 * Cone.Views)).ToArray();
        var outline = new Sinogram(Samples, Cone.Channels);
        var rows = new Sinogram(Cone.Rows, Cone.Channels);
        foreach (var (line, view) in views.Index())
        {
            Hardest(view, 0, rows.Values);
            for (var row = 0; row < Cone.Rows; row++)
            {
                TensorPrimitives.Max(outline.View(line), rows.View(row), outline.View(line));
            }
        }

        return WorkingGrid.Around(outline * _energies.Scale, (line, channel) => Cone.RayOf(views[line], channel), protocol);
    }

    private static MeasuredSlice Gather(MeasuredSlice[] lines)
    {
        var bins = Enumerable.Range(0, lines[0].Bins.Length).ToArray();
        return new MeasuredSlice(
            Array.ConvertAll(bins, bin => Sinogram.Join([.. lines.Select(line => line.Bins[bin])])),
            Array.ConvertAll(bins, bin => SliceStack.Join([.. lines.Select(line => line.Starved[bin])])),
            []);
    }

    private void Hardest(int view, int firstRow, Span<float> values) => _bins[^1].Read(view, firstRow, values);

    private MeasuredSlice Read(int view, int firstRow, int rows)
    {
        var bins = Array.ConvertAll(_bins, _ => new Sinogram(rows, Cone.Channels));
        return new MeasuredSlice(bins, [.. _bins.Zip(bins, (bin, into) => bin.Read(view, firstRow, into.Values) ?? new Mask(Cone.Channels, rows))], []);
    }
}
