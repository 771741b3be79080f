using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Correction.Steps;
using MarNode.Simulation;
using MarNode.Simulation.Shapes;
using MarNode.Tomography;
using MarNode.Training.Anatomy;
using MarNode.Training.Hardware;
using MarNode.Training.Scanning;

namespace MarNode.Training.Pairs;

/// <summary>Implants random hardware in real anatomy and scans it on a random scanner. A pair depends on the seed and its number alone.</summary>
internal sealed class PairGenerator(AnatomyLibrary library, int seed)
{
    public const float PaddingHu = -3024;

    /// <summary>So many slices are tried for a procedure before the library is taken to have none that suits it.</summary>
    private const int Tries = 60;

    private static readonly Procedure[] Procedures =
    [
        .. Enumerable.Repeat(Procedure.JointReplacement, 5), .. Enumerable.Repeat(Procedure.SpinalFusion, 4), .. Enumerable.Repeat(Procedure.Dental, 3),
        .. Enumerable.Repeat(Procedure.Anything, 3), .. Enumerable.Repeat(Procedure.ClipsAndMarkers, 2), .. Enumerable.Repeat(Procedure.Device, 2),
        .. Enumerable.Repeat(Procedure.Osteosynthesis, 2), .. Enumerable.Repeat(Procedure.Wires, 2),
    ];

    /// <summary>A pair in whose scan some metal reaches the detector's threshold.</summary>
    /// <exception cref="InvalidDataException">No slice shows a body.</exception>
    public Pair Generate(int number)
    {
        var random = new Random((int)new SplitMix(seed).For(number).Seed & int.MaxValue);
        var procedure = random.Pick(Procedures);
        for (var attempt = 0; attempt < 2 * Tries; attempt++)
        {
            if (Attempt(attempt < Tries ? procedure : Procedure.Anything, random) is { } pair)
            {
                return pair;
            }
        }

        throw new InvalidDataException("No slice shows a body that hardware could be placed in.");
    }

    private Pair? Attempt(Procedure procedure, Random random)
    {
        var canvas = Canvas.Vary(library.Draw(random, jaw: procedure == Procedure.Dental), random);
        var marks = new Landmarks(canvas.Hu);
        var objects = new Surgery(canvas, marks, random).Perform(procedure);
        if (objects.Count == 0)
        {
            return null;
        }

        var hardware = ThickSlice.Draw(objects, random);
        var outlines = Array.ConvertAll(hardware.First, part => part.Shape);
        var findings = Findings.Plant(canvas, outlines, random);
        var metalReachMm = outlines.Max(shape => Math.Max(Math.Abs(shape.Centre.X), Math.Abs(shape.Centre.Y)) + shape.Reach);
        var protocol = Protocol.Draw(random, marks.Body.Max(place => place.Length()), metalReachMm);
        var fieldRadiusMm = protocol.Geometry.RayOf(0, protocol.Geometry.Channels - 4).OffsetMm;
        canvas.Hu.Fill(Beyond(canvas.Hu.Grid, fieldRadiusMm), Canvas.AirHu);

        var exposure = Exposure.Of(canvas.Hu, hardware, protocol);
        var readout = new Readout(protocol, random);
        var (scan, truth) = (readout.ToHu(exposure.WithMetal), readout.ToHu(exposure.WithoutMetal));
        var padding = Beyond(protocol.Grid, protocol.IsRound ? protocol.Grid.XMm(protocol.Grid.Width - 0.5) : fieldRadiusMm);
        scan.Fill(padding, PaddingHu);
        truth.Fill(padding, PaddingHu);

        var metal = Outline(hardware, protocol.Grid);
        if (scan.AtLeast((float)MetalDetector.DefaultThresholdHu).And(metal.AtLeast(1 / 3f)).IsEmpty)
        {
            return null;
        }

        var slice = new CtSlice(scan, padding.IsEmpty ? null : padding, protocol.FloorHu, protocol.CeilingHu);
        return new Pair(procedure, slice, truth, metal, Covered(findings.Select(shape => (shape, 1f)), protocol.Grid).AtLeast(0.1f));
    }

    /// <summary>Metal in either plane counts, and so does a thread or a battery that is only partly metal.</summary>
    private static Image Outline(ThickSlice hardware, ImageGrid grid) => hardware.Planes
        .Select(parts => Covered(parts.Select(part => (part.Shape, (float)Math.Sign(part.Share))), grid))
        .Aggregate((a, b) => new Image(grid, [.. a.Pixels.Zip(b.Pixels, Math.Max)]))
        .Map(share => Math.Clamp(share, 0, 1));

    private static Image Covered(IEnumerable<(Shape Shape, float Sign)> shapes, ImageGrid grid)
    {
        var covered = new Image(grid);
        foreach (var (shape, sign) in shapes)
        {
            foreach (var (index, share) in Coverage.Of(shape, grid))
            {
                covered.Pixels[index] += sign * share;
            }
        }

        return covered;
    }

    private static Mask Beyond(ImageGrid grid, double radiusMm)
    {
        var inside = new Mask(grid.Width, grid.Height);
        for (var y = 0; y < grid.Height; y++)
        {
            var half = Math.Sqrt(Math.Max(0, radiusMm * radiusMm - grid.YMm(y) * grid.YMm(y))) / grid.PixelMm;
            inside.Add(new PixelRun(y, (int)Math.Round(grid.Width / 2.0 - half), (int)Math.Round(grid.Width / 2.0 + half)));
        }

        return inside.Invert();
    }
}
