using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Correction.Steps;
using MarNode.Simulation.Shapes;
using MarNode.Tomography;
using MarNode.Validation.Generating.Anatomy;
using MarNode.Validation.Generating.Hardware;
using MarNode.Validation.Generating.Scanning;

namespace MarNode.Validation.Generating;

/// <summary>A slice of anatomy with hardware in it, ready to be scanned with and without the metal.</summary>
internal sealed class Implantation(Procedure procedure, Canvas canvas, Landmarks marks, ThickSlice hardware)
{
    public const float PaddingHu = -3024;

    public Shape[] Outlines { get; } = Array.ConvertAll(hardware.First, part => part.Shape);

    /// <summary>Null if the slice does not suit the procedure. With <paramref name="anywhere"/>, it need not have the right bones.</summary>
    public static Implantation? Perform(Canvas canvas, Procedure procedure, Random random, bool anywhere = false)
    {
        var marks = new Landmarks(canvas.Hu);
        var objects = new Surgery(canvas, marks, random, anywhere).Perform(procedure);
        return objects.Count == 0 ? null : new Implantation(procedure, canvas, marks, ThickSlice.Draw(objects, random));
    }

    public Protocol DrawProtocol(Random random)
    {
        var metalReachMm = Outlines.Max(shape => Math.Max(Math.Abs(shape.Centre.X), Math.Abs(shape.Centre.Y)) + shape.Reach);
        return Protocol.Draw(random, marks.Body.Max(place => place.Length()), metalReachMm);
    }

    /// <summary>Scans the canvas as it is now. Null if no metal reaches the detector's threshold.</summary>
    public Pair? Scan(Protocol protocol, Random noise, IEnumerable<Shape> findings)
    {
        var fieldRadiusMm = protocol.Geometry.RayOf(0, protocol.Geometry.Channels - 4).OffsetMm;
        canvas.Hu.Fill(canvas.Hu.Grid.Beyond(fieldRadiusMm), Canvas.AirHu);

        var exposure = Exposure.Of(canvas.Hu, hardware, protocol);
        var readout = new Readout(protocol, noise);
        var (scan, truth) = (readout.ToHu(exposure.WithMetal), readout.ToHu(exposure.WithoutMetal));
        var padding = protocol.Grid.Beyond(protocol.IsRound ? protocol.Grid.XMm(protocol.Grid.Width - 0.5) : fieldRadiusMm);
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
}
