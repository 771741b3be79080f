using System.Numerics;
using MarNode.Simulation.Shapes;

namespace MarNode.Validation.Generating.Anatomy;

/// <summary>A dental arch, which makes a jaw of any neck or limb.</summary>
internal static class Teeth
{
    /// <summary>From the incisors to the molars.</summary>
    private static readonly float[] RadiiMm = [2.9f, 3, 3.6f, 3.7f, 3.9f, 5.3f, 5.1f];

    /// <summary>Paints the arch behind the point where the lips are, and returns the teeth.</summary>
    public static List<Shape> Paint(Canvas canvas, Vector2 lips, Random random)
    {
        var (size, curvature) = (random.Between(0.9, 1.15), random.Between(0.045, 0.075));
        var arch = Arch(lips + new Vector2(0, random.Between(9, 16)), size, curvature);
        PaintSurroundings(canvas, arch, random);
        var (enamelHu, dentineHu) = (random.Between(1400, 2400), random.Between(1100, 1700));
        List<Shape> teeth = [];
        foreach (var tooth in arch.Where(_ => random.Chance(0.9)))
        {
            canvas.Paint(tooth, enamelHu);
            canvas.Paint(tooth.Inset(random.Between(0.6, 1.5)), dentineHu);
            canvas.Paint(tooth.Inset(tooth.Reach - random.Between(0.5, 1.6)), random.Between(50, 700));
            teeth.Add(tooth);
        }

        return teeth;
    }

    /// <summary>The level is that of the roots in their bone, or that of the crowns, with some air between tongue and cheek.</summary>
    private static void PaintSurroundings(Canvas canvas, List<Shape> arch, Random random)
    {
        var fleshHu = random.Between(20, 60);
        arch.ForEach(tooth => canvas.Paint(tooth.Inset(-9), hu => hu < -300 ? fleshHu : hu));
        if (random.Chance(0.5))
        {
            var (cortexHu, marrowHu) = (random.Between(900, 1600), random.Between(250, 700));
            arch.ForEach(tooth => canvas.Paint(tooth.Inset(-3.2f), cortexHu));
            arch.ForEach(tooth => canvas.Paint(tooth.Inset(-1.6f), marrowHu));
        }

        for (var pockets = random.Next(4); pockets > 0; pockets--)
        {
            var place = random.Pick(arch).Centre + random.Offset(6, 16);
            canvas.Paint(new Ellipse(place.X, place.Y, random.Between(3, 12), random.Between(1, 4), random.Degrees()), Canvas.AirHu);
        }
    }

    /// <summary>Teeth side by side along a parabola.</summary>
    private static List<Shape> Arch(Vector2 front, float size, float curvature)
    {
        List<Shape> teeth = [];
        var x = 0f;
        foreach (var radius in RadiiMm.Select(radius => radius * size))
        {
            x = Advance(x, radius);
            var degrees = float.RadiansToDegrees(MathF.Atan(2 * curvature * x));
            teeth.Add(new Ellipse(front.X + x, front.Y + curvature * x * x, 0.95f * radius, radius, degrees));
            teeth.Add(new Ellipse(front.X - x, front.Y + curvature * x * x, 0.95f * radius, radius, -degrees));
            x = Advance(x, radius);
        }

        return teeth;

        float Advance(float from, float lengthMm) => from + lengthMm / float.Hypot(1, 2 * curvature * (from + lengthMm / 4));
    }
}
