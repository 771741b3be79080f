using MarNode.Simulation.Materials;
using MarNode.Simulation.Shapes;
using static MarNode.Simulation.Phantoms.Drawing;

namespace MarNode.Simulation.Phantoms;

/// <summary>A male pelvis at the level of the hip joints.</summary>
internal static class Pelvis
{
    private const float JointX = 86;

    /// <summary>28 mm heads in cemented polyethylene cups.</summary>
    public static void WithProstheses(Drawing slice)
    {
        Anatomy(slice);
        slice.Fill(Mixture.Bone(520), Both(Ellipse.Sphere(JointX, 0, slice.ZMm, 25.5f)));
        slice.Fill(Mixture.Of(Material.Polyethylene), Both(Ellipse.Sphere(JointX, 0, slice.ZMm, 22.5f)));
        slice.Fill(Mixture.Soft(30), Both(new Ellipse(JointX + 17, -8, 13, 24, -25)));
        slice.Metal(Both(Ellipse.Sphere(JointX, 0, slice.ZMm, 14)));
    }

    public static void WithPin(Drawing slice)
    {
        WithOwnJoints(slice);
        if (Math.Abs(slice.ZMm) < 14)
        {
            slice.Metal(new Ellipse(JointX + 2 + slice.ZMm / 2, 1, 11, 7, 20));
        }
    }

    public static void WithMarkers(Drawing slice)
    {
        WithOwnJoints(slice);
        if (Math.Abs(slice.ZMm) < 3)
        {
            slice.Metal(Ellipse.Circle(-11, 12, 0.5f), Ellipse.Circle(12, 15, 0.5f), Polygon.Bar(1, 22, 3, 1, 30));
        }
    }

    private static void WithOwnJoints(Drawing slice)
    {
        Anatomy(slice);
        slice.Bone(1.2f, 330, Both(Ellipse.Sphere(JointX, 0, slice.ZMm, 22.5f)));
    }

    private static void Anatomy(Drawing slice)
    {
        slice.Body(Polygon.Symmetric((0, -101), (40, -101), (85, -97), (125, -83), (157, -54), (174, -12), (175, 30), (160, 71), (128, 101), (85, 115), (40, 114), (14, 108), (0, 101)));
        Muscles(slice);
        Organs(slice);
        slice.Bone(2, 230, Both(Polygon.Smooth((44, -41), (55, -48), (69, -44), (80, -33), (84, -22), (80, 0), (96, 20), (101, 30), (92, 39), (78, 48), (65, 52), (59, 41), (56, 20), (55, 0), (52, -22))));
        slice.Bone(1.4f, 190, Both(Polygon.Smooth((127, 4), (136, 2), (143, 13), (142, 29), (133, 38), (124, 33), (126, 19))));
        slice.Bone(1.2f, 200, Polygon.Symmetric((0, 73), (8, 72), (14, 76), (9, 82), (0, 85)));
        slice.Fill(Mixture.Cortex, Both(Ellipse.Sphere(JointX - 1.5f, 0.5f, slice.ZMm, 25.5f)));
        slice.Fill(Mixture.Soft(60), Both(Ellipse.Sphere(JointX + 0.5f, -0.3f, slice.ZMm, 25.5f)));
    }

    private static void Muscles(Drawing slice) => slice.Muscle(Both(
        Polygon.Smooth((2, -80), (14, -85), (33, -81), (40, -73), (24, -70), (5, -70)),
        Polygon.Smooth((72, -52), (80, -63), (94, -60), (104, -47), (103, -34), (90, -32), (81, -42)),
        new Ellipse(104, -69, 13, 7.5f, 28),
        new Ellipse(113, -45, 7, 11, -15),
        Polygon.Smooth((122, -62), (133, -61), (146, -44), (150, -26), (140, -28), (127, -44)),
        Polygon.Smooth((116, -27), (127, -33), (143, -21), (154, -2), (155, 22), (148, 34), (142, 10), (124, 2), (118, -12)),
        Polygon.Smooth((17, 82), (32, 68), (58, 63), (82, 62), (108, 56), (133, 47), (151, 41), (146, 60), (121, 85), (84, 99), (44, 98)),
        Polygon.Smooth((45, -24), (53, -24), (58, 10), (64, 48), (62, 58), (52, 50), (44, 28), (42, 0)),
        Polygon.Smooth((72, 54), (92, 41), (110, 29), (125, 24), (124, 37), (104, 48), (86, 55)),
        Polygon.Smooth((30, -58), (44, -60), (52, -53), (44, -45), (32, -48))));

    private static void Organs(Drawing slice)
    {
        var bladder = Polygon.Symmetric((0, -62), (17, -58), (29, -42), (35, -20), (30, -3), (15, 1), (0, -1));
        slice.Fill(Mixture.Soft(45), bladder);
        slice.Fill(Mixture.Water, bladder.Inset(3.5f));

        var prostate = Polygon.Symmetric((0, 2), (13, 4), (22, 14), (20, 26), (9, 29), (0, 28));
        slice.Fill(Mixture.Soft(42), prostate);
        slice.Mottle(prostate, perCm2: 1.5f, radiusMm: 3, level => Mixture.Soft(25 + 40 * level));

        slice.Fill(Mixture.Soft(40), new Ellipse(1, 47, 16, 14, 10));
        slice.Fill(Mixture.Soft(-15), new Ellipse(1, 47, 12, 10, 10));
        slice.Fill(Mixture.Air, new Ellipse(2 + slice.ZMm / 10, 42.5f, 7, 4, 8));
        slice.Fill(Mixture.Soft(45), Both(new Ellipse(25, 55, 2.2f, 19, 28)));
        slice.Fill(Mixture.Contrast(170), Both(Ellipse.Circle(67, -66, 4.5f)));
        slice.Fill(Mixture.Contrast(100), Both(new Ellipse(56, -63, 6, 5, 20)));
    }
}
