using System.Numerics;
using System.Runtime.CompilerServices;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Shapes;
using MarNode.Tomography;

namespace MarNode.Simulation.Scanning;

/// <summary>Follows the rays of one view after another through a slice.</summary>
internal sealed class ViewTracer(PhantomSlice slice, ScanGeometry geometry)
{
    /// <summary>Across a metal edge the intensity changes too fast for one ray, and its mean is what streaks from edges.</summary>
    private const int RaysPerChannelAtMetal = 5;

    private readonly PhantomSlice.Part[] _parts = [.. slice.Parts];
    private readonly RayPainter[] _painters = [.. Enumerable.Range(0, geometry.Channels * RaysPerChannelAtMetal).Select(_ => new RayPainter())];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ViewPaths Trace(int view)
    {
        var (firstRays, lines) = Aim(view);
        Span<float> crossings = stackalloc float[Shape.MostCrossings];
        for (var part = 0; part < _parts.Length; part++)
        {
            var shape = _parts[part].Shape;
            var (start, end) = Shadow(shape, view);
            for (var ray = firstRays[start]; ray < firstRays[end]; ray++)
            {
                var count = shape.Cross(lines[ray].Normal, lines[ray].OffsetMm, crossings);
                for (var crossing = 0; crossing < count; crossing += 2)
                {
                    _painters[ray].Paint(crossings[crossing], crossings[crossing + 1], part);
                }
            }
        }

        var lengthsMm = new float[]?[Material.All.Count];
        for (var ray = 0; ray < lines.Length; ray++)
        {
            var stretches = _painters[ray].Stretches;
            for (var i = 0; i + 1 < stretches.Length; i++)
            {
                if (stretches[i].Part != RayPainter.Nothing)
                {
                    var (filling, length) = (_parts[stretches[i].Part].Filling, stretches[i + 1].StartMm - stretches[i].StartMm);
                    (lengthsMm[filling.First.Index] ??= new float[lines.Length])[ray] += filling.FirstShare * length;
                    (lengthsMm[filling.Second.Index] ??= new float[lines.Length])[ray] += filling.SecondShare * length;
                }
            }

            _painters[ray].Clear();
        }

        return new ViewPaths(firstRays, lengthsMm);
    }

    private (int[] FirstRays, (Vector2 Normal, float OffsetMm)[] Lines) Aim(int view)
    {
        var atMetal = new bool[geometry.Channels];
        foreach (var (start, end) in _parts.Where(part => part.IsMetal).Select(part => Shadow(part.Shape, view)))
        {
            atMetal.AsSpan(start..end).Fill(true);
        }

        var firstRays = new int[geometry.Channels + 1];
        var lines = new List<(Vector2, float)>(2 * geometry.Channels);
        for (var channel = 0; channel < geometry.Channels; channel++)
        {
            var rays = atMetal[channel] ? RaysPerChannelAtMetal : 1;
            for (var ray = 0; ray < rays; ray++)
            {
                var line = geometry.RayOf(view, channel + (ray + 0.5) / rays - 0.5);
                var (sin, cos) = MathF.SinCos((float)line.Angle);
                lines.Add((new Vector2(cos, sin), (float)line.OffsetMm));
            }

            firstRays[channel + 1] = lines.Count;
        }

        return (firstRays, [.. lines]);
    }

    /// <summary>Channels that include all whose rays can meet the shape.</summary>
    private (int Start, int End) Shadow(Shape shape, int view)
    {
        // A fan's rays diverge, so the tangents pass a little further out than the circle's radius.
        const double divergence = 1.15;
        var middle = geometry.ChannelOf(view, shape.Centre.X, shape.Centre.Y);
        var (sin, cos) = Math.SinCos(geometry.RayOf(view, middle).Angle);
        var (x, y) = (divergence * shape.Reach * cos, divergence * shape.Reach * sin);
        var (a, b) = (geometry.ChannelOf(view, shape.Centre.X - x, shape.Centre.Y - y), geometry.ChannelOf(view, shape.Centre.X + x, shape.Centre.Y + y));
        return ((int)Math.Clamp(Math.Ceiling(Math.Min(a, b) - 0.5), 0, geometry.Channels), (int)Math.Clamp(Math.Max(a, b) + 1.5, 0, geometry.Channels));
    }
}
