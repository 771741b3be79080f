using System.Numerics;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Tomography;

namespace MarNode.Simulation.Scanning;

/// <summary>A polychromatic scanner with an energy-integrating detector, set up for one phantom. It may serve many threads.</summary>
public sealed class Scanner
{
    /// <summary>The value that marks implants in a truth, where every other pixel is lower.</summary>
    public const float ImplantHu = 3071;

    private readonly Phantom _phantom;
    private readonly ScanSettings _settings;
    private readonly IntegratingDetector _detector;

    public Scanner(Phantom phantom, ScanSettings? settings = null)
    {
        (_phantom, _settings) = (phantom, settings ?? new ScanSettings());
        _detector = new IntegratingDetector(Spectrum.Tube(_settings.Kvp).EnergyWeighted(), _settings.Readout);
        var grid = new ImageGrid(_settings.Matrix, _settings.Matrix, (_settings.FieldOfViewMm ?? phantom.FieldOfViewMm) / _settings.Matrix);
        Projector = _settings.GeometryAcross(Math.Max(phantom.FieldOfViewMm, _settings.FieldOfViewMm ?? 0)).CreateProjector(grid);
    }

    public Projector Projector { get; }

    /// <summary>Water-corrected line integrals, in which a millimetre of water is <see cref="Spectrum.WaterPerMm"/>.</summary>
    public Sinogram Measure(double zMm = 0, bool withMetal = true)
    {
        var slice = _phantom.Slice(zMm);
        var signal = new PathLengths(withMetal ? slice : slice.WithoutMetal(), Projector.Geometry).Transmission(_detector.Spectrum);
        return _detector.LineIntegrals(signal, new SplitMix(_settings.Seed).For((long)(1000 * zMm)));
    }

    /// <summary>The slice in whole HU, as the scanner stores it.</summary>
    public Image Scan(double zMm = 0) => Reconstruct(Measure(zMm));

    /// <summary>The same slice scanned without its implants but with the same noise, and the implants then painted at <see cref="ImplantHu"/>.</summary>
    public Image Truth(double zMm = 0) => PaintImplants(Reconstruct(Measure(zMm, withMetal: false)), zMm);

    public Image Reconstruct(Sinogram lineIntegrals) => Stored(Projector.Reconstruct(lineIntegrals, _settings.Kernel));

    /// <summary>Attenuation per millimetre as the whole HU that the scanner stores.</summary>
    internal Image Stored(Image attenuation)
    {
        var (lowest, highest) = _settings.ExtendedScale ? (short.MinValue, short.MaxValue) : (-1024f, 3071f);
        var huPerUnit = (float)(1000 / Spectrum.WaterPerMm);
        return attenuation.Map(perMm => Math.Clamp(MathF.Round(perMm * huPerUnit - 1000), lowest, highest));
    }

    /// <summary>A copy in which the pixels that an implant fills by a third or more, and no others, reach <see cref="ImplantHu"/>.</summary>
    internal Image PaintImplants(Image hu, double zMm)
    {
        var (painted, grid) = (hu.Map(value => Math.Min(value, ImplantHu - 1)), hu.Grid);
        var implants = _phantom.Slice(zMm).Parts.Where(part => part.IsMetal).Select(part => part.Shape).ToArray();
        for (var y = 0; y < grid.Height; y++)
        {
            foreach (var near in implants.Where(shape => Math.Abs(grid.YMm(y) - shape.Centre.Y) < shape.Reach + grid.PixelMm))
            {
                foreach (var x in Enumerable.Range(0, grid.Width).Where(x => Math.Abs(grid.XMm(x) - near.Centre.X) < near.Reach + grid.PixelMm))
                {
                    var samples = Enumerable.Range(0, 9).Select(i => new Vector2((float)grid.XMm(x + (i % 3 - 1) / 3.0), (float)grid.YMm(y + (i / 3 - 1) / 3.0)));
                    painted[x, y] = samples.Count(near.Contains) >= 3 ? ImplantHu : painted[x, y];
                }
            }
        }

        return painted;
    }
}
