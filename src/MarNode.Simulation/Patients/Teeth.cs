using System.Numerics;
using MarNode.Simulation.Shapes;

namespace MarNode.Simulation.Patients;

/// <summary>A dental arch, which makes a jaw of any neck or limb.</summary>
internal static class Teeth
{
    /// <summary>From the incisors to the molars.</summary>
    private static readonly float[] RadiiMm = [2.9f, 3, 3.6f, 3.7f, 3.9f, 5.3f, 5.1f];

    /// <summary>Paints the arch behind the point where the lips are, and returns the middles of the teeth.</summary>
    public static Vector3[] Paint(Patient patient, Vector3 lips, Random random)
    {
        var front = lips + random.Between(9, 16) * Vector3.UnitY;
        var arch = Arch(front, size: random.Between(0.9, 1.15), curvature: random.Between(0.045, 0.075));
        PaintSurroundings(patient, arch, random);
        var (enamelHu, dentineHu) = (random.Between(1400, 2400), random.Between(1100, 1700));
        var teeth = arch.FindAll(_ => random.Chance(0.9));
        foreach (var tooth in teeth)
        {
            patient.Paint(tooth, enamelHu);
            patient.Paint(tooth.Grown(-random.Between(0.6, 1.5)), dentineHu);
            patient.Paint(tooth.Grown(random.Between(0.5, 1.6) - tooth.HalfMm.Y), random.Between(50, 700));
        }

        return [.. teeth.Select(tooth => tooth.Centre)];
    }

    /// <summary>The level is that of the roots in their bone, or of the crowns, with some air in the mouth.</summary>
    private static void PaintSurroundings(Patient patient, List<Solid> arch, Random random)
    {
        var fleshHu = random.Between(20, 60);
        arch.ForEach(tooth => patient.Paint(tooth.Grown(9), hu => hu < -300 ? fleshHu : hu));
        if (random.Chance(0.5))
        {
            var (cortexHu, marrowHu) = (random.Between(900, 1600), random.Between(250, 700));
            arch.ForEach(tooth => patient.Paint(tooth.Grown(3.2f), cortexHu));
            arch.ForEach(tooth => patient.Paint(tooth.Grown(1.6f), marrowHu));
        }

        for (var pockets = random.Next(4); pockets > 0; pockets--)
        {
            var place = random.Pick(arch).Centre + random.Offset(6, 16);
            var size = new Vector3(random.Between(3, 12), random.Between(1, 4), random.Between(3, 8));
            patient.Paint(Solid.Ellipsoid(place, size, Vector3.UnitZ, random.Degrees()), Patient.AirHu);
        }
    }

    /// <summary>Teeth side by side along a parabola.</summary>
    private static List<Solid> Arch(Vector3 front, float size, float curvature)
    {
        List<Solid> teeth = [];
        var x = 0f;
        foreach (var radius in RadiiMm.Select(radius => radius * size))
        {
            x = Advance(x, radius);
            var degrees = float.RadiansToDegrees(MathF.Atan(2 * curvature * x));
            var radii = new Vector3(0.95f * radius, radius, 11);
            teeth.Add(Solid.Ellipsoid(front + new Vector3(x, curvature * x * x, 0), radii, Vector3.UnitZ, degrees));
            teeth.Add(Solid.Ellipsoid(front + new Vector3(-x, curvature * x * x, 0), radii, Vector3.UnitZ, -degrees));
            x = Advance(x, radius);
        }

        return teeth;

        float Advance(float from, float mm) => from + mm / float.Hypot(1, 2 * curvature * (from + mm / 4));
    }
}
