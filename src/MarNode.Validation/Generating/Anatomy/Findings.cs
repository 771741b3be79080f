using System.Numerics;
using MarNode.Simulation.Shapes;

namespace MarNode.Validation.Generating.Anatomy;

/// <summary>What a radiologist looks for beside an implant, and a correction must not erase.</summary>
internal static class Findings
{
    /// <summary>Paints lesions, gas, osteolysis and fractures around the hardware, and returns their outlines.</summary>
    public static List<Shape> Plant(Canvas canvas, IReadOnlyList<Shape> hardware, Random random)
    {
        List<Shape> planted = [];
        for (var tries = random.Next(16); tries > 0; tries--)
        {
            var beside = random.Pick(hardware);
            var place = beside.Centre + random.Offset(0.5 * beside.Reach + 4, beside.Reach + 35);
            if (canvas.At(place) is var hu and > -150)
            {
                planted.Add(hu > 180 ? InBone(canvas, place, random) : InSoftTissue(canvas, place, random));
            }
        }

        return planted;
    }

    private static Shape InBone(Canvas canvas, Vector2 place, Random random)
    {
        Shape shape = random.Chance(0.5) ? Blob(place, random.Between(2, 6), random)
            : Polygon.Bar(place.X, place.Y, random.Between(8, 22), random.Between(0.6, 2), random.Degrees());
        var filling = random.Between(10, 70);
        canvas.Paint(shape, hu => Math.Min(hu, filling));
        return shape;
    }

    private static Ellipse InSoftTissue(Canvas canvas, Vector2 place, Random random)
    {
        var (radiusMm, contrastHu) = random.NextDouble() switch
        {
            < 0.06 => (random.Between(1, 4), -1000),
            < 0.14 => (random.Between(1, 3), random.Between(200, 900)),
            _ => (random.Between(2, 8), random.Between(25, 130) * random.Pick(-1, 1, 1)),
        };
        var shape = Blob(place, radiusMm, random);
        canvas.Paint(shape, hu => hu < -300 ? hu : Math.Clamp(hu + contrastHu, Canvas.AirHu, Canvas.DensestHu));
        return shape;
    }

    private static Ellipse Blob(Vector2 place, float radiusMm, Random random) =>
        new(place.X, place.Y, radiusMm, radiusMm * random.Between(0.6, 1), random.Degrees());
}
