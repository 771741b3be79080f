using MarNode.Simulation.Materials;
using MarNode.Simulation.Shapes;
using static MarNode.Simulation.Phantoms.Drawing;

namespace MarNode.Simulation.Phantoms;

/// <summary>An upper abdomen with contrast agent, through the liver, the kidneys and the first lumbar vertebra.</summary>
internal static class Belly
{
    public static void WithImplants(Drawing slice)
    {
        Anatomy(slice);
        if (Math.Abs(slice.ZMm) < 14)
        {
            slice.Metal(Both(Ellipse.Circle(27, 74, 4)));
        }
    }

    public static void WithScrews(Drawing slice)
    {
        Anatomy(slice);
        if (Math.Abs(slice.ZMm) < 3.25f)
        {
            slice.Metal(Both(Polygon.Bar(13.5f, 49, 50, 2 * MathF.Sqrt(3.25f * 3.25f - slice.ZMm * slice.ZMm), 76)));
        }

        if (Math.Abs(slice.ZMm) < 14)
        {
            slice.Metal(Both(Ellipse.Circle(20.5f, 77, 2.75f), Ellipse.Sphere(20.5f, 77, slice.ZMm, 6.5f)));
        }
    }

    public static void WithClips(Drawing slice)
    {
        Anatomy(slice);
        if (Math.Abs(slice.ZMm) < 3)
        {
            slice.Metal(Polygon.Bar(-42, -30, 8, 1.2f, 40), Polygon.Bar(-34, -22, 7, 1.2f, 115), Polygon.Bar(-51, -38, 6, 1.2f, -10), Polygon.Bar(38, 6, 8, 1.2f, 70));
        }
    }

    /// <summary>A vertebra whose body has its centre at <paramref name="y"/>, with its arch and canal.</summary>
    public static void Vertebra(Drawing slice, float y)
    {
        slice.Bone(1.6f, 300, Polygon.Symmetric((0, y + 8), (15, y + 9), (19, y + 23), (37, y + 28), (36, y + 34), (18, y + 35), (7, y + 42), (3.5f, y + 58), (0, y + 62)));
        slice.Bone(1.2f, 210, Polygon.Symmetric((0, y - 17), (13, y - 14), (21, y - 3), (20, y + 10), (11, y + 16), (0, y + 14)));
        slice.Fill(Mixture.Cortex, new Ellipse(0, y + 24, 11.5f, 9.5f));
        slice.Fill(Mixture.Soft(20), new Ellipse(0, y + 24, 10, 8));
    }

    private static void Anatomy(Drawing slice)
    {
        slice.Body(Polygon.Symmetric((0, -112), (55, -107), (108, -82), (146, -38), (156, 12), (142, 62), (102, 98), (50, 112), (0, 110)));
        var wall = Polygon.Symmetric((0, -98), (52, -94), (100, -71), (133, -33), (142, 12), (129, 56), (94, 87), (48, 100), (0, 99));
        slice.Fill(Mixture.Soft(48), wall);
        slice.Fill(Mixture.Soft(-95), wall.Inset(11));
        slice.Muscle(Both(Polygon.Smooth((4, 70), (28, 68), (58, 72), (66, 86), (42, 100), (7, 99)), new Ellipse(30, 46, 8, 14, -20)));
        Organs(slice);
        Vertebra(slice, 36);
        slice.Bone(1.3f, 320, Both(new Ellipse(88, 82, 13, 4, -28), new Ellipse(127, 42, 9, 4, -62), new Ellipse(134, -8, 8, 4, 80), new Ellipse(113, -50, 7, 3.5f, 48)));
    }

    private static void Organs(Drawing slice)
    {
        var liver = Polygon.Smooth((-8, -76), (-45, -81), (-90, -63), (-120, -28), (-128, 12), (-116, 50), (-94, 66), (-88, 34), (-66, 6), (-46, -10), (-46, -38), (-20, -52));
        slice.Fill(Mixture.Contrast(105), liver);
        slice.Mottle(liver, perCm2: 0.4f, radiusMm: 3, level => Mixture.Contrast(130 + 60 * level), aspect: 0.5f);
        slice.Fill(Mixture.Soft(55), Ellipse.Sphere(-88, -20, slice.ZMm, 10));
        slice.Fill(Mixture.Contrast(115), Polygon.Smooth((104, 2), (122, -4), (127, 22), (114, 52), (94, 68), (92, 54), (104, 30)));
        slice.Fill(Mixture.Contrast(90), Polygon.Smooth((-24, -14), (-8, -30), (22, -27), (56, -8), (76, 10), (54, 6), (20, -13), (-4, -12)));

        slice.Fill(Mixture.Contrast(190), Both(new Ellipse(63, 44, 21, 26, -30)));
        slice.Fill(Mixture.Contrast(110), Both(new Ellipse(62, 43, 14, 19, -30)));
        slice.Fill(Mixture.Soft(-60), Both(new Ellipse(55, 36, 13, 6, 45)));
        slice.Fill(Mixture.Contrast(240), Ellipse.Circle(8, 5, 10.5f), Ellipse.Circle(4, -11, 3));
        slice.Fill(Mixture.Contrast(130), new Ellipse(-25, 5, 13, 9, -20));

        Shape[] gut = [new Ellipse(38, -56, 33, 21, 15), new Ellipse(99, -34, 15, 17), new Ellipse(76, -22, 9, 8)];
        slice.Fill(Mixture.Contrast(75), gut);
        slice.Fill(Mixture.Soft(12), gut.Select(loop => loop.Inset(3)));
        slice.Fill(Mixture.Air, new Ellipse(33, -67, 17, 6, 8), new Ellipse(98, -40, 9, 6, 20));
    }
}
