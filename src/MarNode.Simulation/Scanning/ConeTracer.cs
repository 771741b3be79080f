using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Simulation.Scanning;

/// <summary>Follows the rays of a detector with rows through a phantom in three dimensions. It may serve many threads.</summary>
internal sealed class ConeTracer
{
    /// <summary>A cell that sees metal averages the intensity of this many rays along each of its sides.</summary>
    private const int RaysPerSideAtMetal = 3;

    /// <summary>About this many cells go through the spectrum together, which keeps their path lengths in the cache.</summary>
    private const int CellsAtOnce = 1024;

    private readonly ConeGeometry _cone;
    private readonly PhantomSlice.Part[] _parts;
    private readonly BeerLambert _beam;

    public ConeTracer(Phantom phantom, ConeGeometry cone, bool withMetal, Spectrum spectrum)
    {
        _cone = cone;
        _beam = new BeerLambert(spectrum);
        var furthestRows = Math.Max(cone.CentreRow, cone.Rows - cone.CentreRow) + 1;
        var furthestMm = Math.Max(Math.Abs(cone.SourceZMm), Math.Abs(cone.SourceZMmOf(cone.Views))) + 1.5 * furthestRows * cone.RowMmAtAxis;
        _parts = [.. phantom.Solid(furthestMm).Where(part => withMetal || !part.IsMetal)];
    }

    /// <summary>The share of the beam that reaches each cell, as one line that holds row after row.</summary>
    public Sinogram Transmission(int view)
    {
        var seen = PartsByChannel(view);
        var transmission = new Sinogram(1, _cone.RaysPerView);
        var planes = Enumerable.Range(0, RaysPerSideAtMetal).Select(_ => new ChannelPlane()).ToArray();
        var channelsAtOnce = Math.Max(CellsAtOnce / _cone.Rows, 1);
        var paths = new PathCollector(channelsAtOnce * _cone.Rows);
        var passed = new float[channelsAtOnce * _cone.Rows];
        foreach (var channels in Enumerable.Range(0, _cone.Channels).Chunk(channelsAtOnce))
        {
            paths.Clear();
            Array.ForEach(channels, channel => Trace(view, channel, seen[channel], planes, paths));
            _beam.Transmit(paths.ToPaths(), passed.AsSpan(0, channels.Length * _cone.Rows));
            for (var cell = 0; cell < channels.Length * _cone.Rows; cell++)
            {
                transmission.Values[cell % _cone.Rows * _cone.Channels + channels[cell / _cone.Rows]] = passed[cell];
            }
        }

        return transmission;
    }

    private void Trace(int view, int channel, List<Shadow> shadows, ChannelPlane[] planes, PathCollector paths)
    {
        const int middle = RaysPerSideAtMetal / 2;
        var metal = shadows.FindAll(shadow => shadow.Part.IsMetal);
        for (var side = 0; side < RaysPerSideAtMetal; side++)
        {
            if (side == middle || metal.Count > 0)
            {
                planes[side].Cut(_cone, view, channel + (side - middle) / (double)RaysPerSideAtMetal, shadows);
            }
        }

        for (var row = 0; row < _cone.Rows; row++)
        {
            var spread = IsShaded(metal, row) ? middle : 0;
            for (var across = -spread; across <= spread; across++)
            {
                for (var up = -spread; up <= spread; up++)
                {
                    planes[middle + across].Trace(row, up / (float)RaysPerSideAtMetal, paths);
                }
            }

            paths.EndCell();
        }
    }

    private static bool IsShaded(List<Shadow> shadows, int row)
    {
        foreach (var shadow in shadows)
        {
            if (row >= shadow.FirstRow && row <= shadow.LastRow)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>For each channel, all the parts that its rays can meet, in their order.</summary>
    private List<Shadow>[] PartsByChannel(int view)
    {
        var seen = Enumerable.Range(0, _cone.Channels).Select(_ => new List<Shadow>()).ToArray();
        var (sin, cos) = Math.SinCos(_cone.SourceAngleOf(view));
        var sourceZMm = _cone.SourceZMmOf(view);
        foreach (var part in _parts)
        {
            var centre = part.Shape.Centre;
            var across = centre.X * cos + centre.Y * sin;
            var depth = _cone.SourceToCentreMm + centre.X * sin - centre.Y * cos;
            var distance = Math.Sqrt(across * across + depth * depth);
            var near = Math.Max((_cone.Fan is FlatGeometry ? depth : distance) - part.Shape.Reach, 1e-3);
            var far = distance + part.Shape.Reach;
            double RowOf(double zMm, double atMm) => _cone.CentreRow + (zMm - sourceZMm) / atMm * _cone.SourceToDetectorMm / _cone.RowMm;

            var lowest = Math.Min(RowOf(part.ZMm - part.HalfHeightMm, near), RowOf(part.ZMm - part.HalfHeightMm, far)) - 0.5;
            var highest = Math.Max(RowOf(part.ZMm + part.HalfHeightMm, near), RowOf(part.ZMm + part.HalfHeightMm, far)) + 0.5;
            if (highest < 0 || lowest > _cone.Rows - 1)
            {
                continue;
            }

            var shadow = new Shadow(part, (int)Math.Ceiling(Math.Max(lowest, 0)), (int)Math.Min(highest, _cone.Rows - 1));
            var angle = Math.Atan2(across, depth);
            var halfAngle = Math.Asin(Math.Min(part.Shape.Reach / distance, 1));
            var first = Math.Max(Math.Ceiling(_cone.Fan.ChannelAt(Math.Max(angle - halfAngle, -1.5)) - 0.5), 0);
            var last = Math.Min(_cone.Fan.ChannelAt(Math.Min(angle + halfAngle, 1.5)) + 0.5, _cone.Channels - 1);
            for (var channel = (int)first; channel <= last; channel++)
            {
                seen[channel].Add(shadow);
            }
        }

        return seen;
    }

    /// <summary>A part, and the rows beyond which no ray meets it.</summary>
    internal readonly record struct Shadow(PhantomSlice.Part Part, int FirstRow, int LastRow);
}
