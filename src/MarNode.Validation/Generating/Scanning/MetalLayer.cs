using System.Numerics;
using System.Numerics.Tensors;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Shapes;
using MarNode.Validation.Generating.Hardware;

namespace MarNode.Validation.Generating.Scanning;

/// <summary>The hardware in one plane of a slice's thickness, traced analytically with several rays for each channel.</summary>
internal sealed class MetalLayer
{
    private const int RaysPerChannel = 4;

    /// <summary>Nothing passes beyond this optical depth, and smaller results would be slow subnormal numbers.</summary>
    private const float Opaque = -40;

    private readonly Part[] _parts;
    private readonly Protocol _protocol;
    private readonly Material[] _metals;

    /// <summary>By metal and energy: the attenuation beyond that of the water that the metal displaces.</summary>
    private readonly float[][] _excessPerMm;

    /// <summary>By metal and ray, for the view at hand.</summary>
    private readonly float[][] _lengthsMm;
    private readonly Vector2[] _fan;
    private readonly float[] _depth;

    public MetalLayer(IEnumerable<Part> parts, Protocol protocol)
    {
        (_parts, _protocol) = ([.. parts.Where(part => part.Shape.Reach > 0)], protocol);
        _metals = [.. _parts.Select(part => part.Metal).Distinct()];
        _excessPerMm = [.. _metals.Select(metal => protocol.Spectrum.Lines
            .Select(line => (float)(metal.AttenuationPerMm(line.Kev) - Material.Water.AttenuationPerMm(line.Kev))).ToArray())];
        _fan = [.. Enumerable.Range(0, protocol.Geometry.Channels * RaysPerChannel).Select(FanDirection)];
        _lengthsMm = [.. _metals.Select(_ => new float[_fan.Length])];
        _depth = new float[_fan.Length];
    }

    /// <summary>Takes from each energy's transmission, channel by channel, what this layer absorbs of its share of the beam.</summary>
    public void Absorb(int view, float share, float[][] transmission)
    {
        var shadows = _parts.Select(part => Trace(part, view)).ToList();
        shadows.Sort();
        var done = 0;
        foreach (var (start, end) in shadows.Where(shadow => shadow.End > done))
        {
            Absorb(Math.Max(start, done), end, share, transmission);
            done = end;
        }
    }

    private void Absorb(int start, int end, float share, float[][] transmission)
    {
        var rays = (start * RaysPerChannel)..(end * RaysPerChannel);
        var passed = _depth.AsSpan(rays);
        for (var energy = 0; energy < transmission.Length; energy++)
        {
            passed.Clear();
            for (var metal = 0; metal < _metals.Length; metal++)
            {
                TensorPrimitives.MultiplyAddEstimate(_lengthsMm[metal].AsSpan(rays), -_excessPerMm[metal][energy], passed, passed);
            }

            TensorPrimitives.Clamp(passed, Opaque, 0, passed);
            TensorPrimitives.Exp(passed, passed);
            for (int channel = start, ray = 0; channel < end; channel++, ray += RaysPerChannel)
            {
                var mean = (passed[ray] + passed[ray + 1] + passed[ray + 2] + passed[ray + 3]) / RaysPerChannel;
                transmission[energy][channel] = transmission[energy][channel] - share + share * mean;
            }
        }

        Array.ForEach(_lengthsMm, lengths => lengths.AsSpan(rays).Clear());
    }

    /// <summary>Adds a part's chords to the lengths, and returns the channels of its shadow.</summary>
    private (int Start, int End) Trace(Part part, int view)
    {
        var (geometry, shape) = (_protocol.Geometry, part.Shape);
        var (sin, cos) = float.SinCosPi(2f * view / geometry.Views);
        var distance = Vector2.Distance(shape.Centre, (float)geometry.SourceToCentreMm * new Vector2(-sin, cos));
        var middle = geometry.ChannelOf(view, shape.Centre.X, shape.Centre.Y);
        var half = Math.Asin(shape.Reach / distance) / geometry.ChannelAngleRadians + _protocol.Aperture / 2 + 1;
        var (start, end) = ((int)Math.Clamp(middle - half, 0, geometry.Channels), (int)Math.Clamp(middle + half + 1, 0, geometry.Channels));

        var lengths = _lengthsMm[Array.IndexOf(_metals, part.Metal)];
        Span<float> crossings = stackalloc float[Shape.MostCrossings];
        for (var ray = start * RaysPerChannel; ray < end * RaysPerChannel; ray++)
        {
            var fan = _fan[ray];
            var normal = new Vector2(cos * fan.X - sin * fan.Y, sin * fan.X + cos * fan.Y);
            for (var k = shape.Cross(normal, (float)geometry.SourceToCentreMm * fan.Y, crossings); k > 0; k -= 2)
            {
                lengths[ray] += part.Share * (crossings[k - 1] - crossings[k - 2]);
            }
        }

        return (start, end);
    }

    /// <summary>The cosine and sine of a ray's fan angle.</summary>
    private Vector2 FanDirection(int ray)
    {
        var (channel, within) = Math.DivRem(ray, RaysPerChannel);
        var (sin, cos) = Math.SinCos(_protocol.Geometry.FanAngleOf(channel + _protocol.Aperture * ((within + 0.5) / RaysPerChannel - 0.5)));
        return new Vector2((float)cos, (float)sin);
    }
}
