using MarNode.Simulation.Materials;
using MarNode.Simulation.Shapes;
using static MarNode.Simulation.Phantoms.Drawing;

namespace MarNode.Simulation.Phantoms;

/// <summary>A chest through the great vessels.</summary>
internal static class Thorax
{
    public static void WithPacemaker(Drawing slice)
    {
        Anatomy(slice);
        if (Math.Abs(slice.ZMm) < 14)
        {
            slice.Metal(Polygon.Bar(80, -92, 24, 5, 15), Polygon.Bar(101, -86, 12, 1.5f, 18), Ellipse.Circle(-29, -17, 0.9f), Ellipse.Circle(-25, -13, 0.9f));
        }

        if (Math.Abs(slice.ZMm) < 2)
        {
            slice.Metal(Polygon.Bar(0, -91.5f, 24, 0.9f), Ellipse.Circle(-15, -82, 0.6f), Ellipse.Circle(15, -82, 0.6f));
        }
    }

    private static void Anatomy(Drawing slice)
    {
        slice.Body(Polygon.Symmetric((0, -103), (50, -108), (105, -99), (150, -60), (169, -5), (162, 52), (122, 96), (60, 112), (0, 108)));
        slice.Muscle(Polygon.Symmetric((0, -91), (48, -93), (100, -79), (138, -46), (154, 0), (148, 48), (112, 87), (56, 102), (0, 99)));
        slice.Fill(Mixture.Soft(-70), new Ellipse(2, -20, 52, 58));
        foreach (var lung in new[]
        {
            Polygon.Smooth((-12, -70), (-50, -73), (-95, -52), (-122, -10), (-120, 36), (-92, 72), (-52, 80), (-29, 58), (-26, 22), (-42, -10), (-36, -46)),
            Polygon.Smooth((22, -70), (54, -72), (96, -51), (122, -10), (120, 36), (92, 72), (54, 80), (37, 60), (42, 28), (52, -8), (44, -44)),
        })
        {
            slice.Fill(Mixture.Lung(-840), lung);
            slice.Mottle(lung, perCm2: 1.2f, radiusMm: 2, level => Mixture.Lung(-700 + 750 * level * level), aspect: 0.5f);
        }

        slice.Fill(Mixture.Contrast(220), Ellipse.Circle(-6, -40, 17), Ellipse.Circle(25, 30, 12.5f), new Ellipse(26, -26, 14, 23, -15), new Ellipse(0, -8, 27, 9, -8));
        slice.Fill(Mixture.Contrast(140), Ellipse.Circle(-28, -16, 9));
        slice.Fill(Mixture.Air, new Ellipse(-15, 9, 8, 6, -20), new Ellipse(14, 8, 8, 5.5f, 20), Ellipse.Circle(3, 20, 2.5f));
        Belly.Vertebra(slice, 42);
        slice.Bone(1.3f, 220, new Ellipse(0, -84, 15, 6));
        slice.Bone(1.3f, 320, Both(new Ellipse(62, 85, 19, 4, -4), new Ellipse(114, 58, 11, 4, -52), new Ellipse(129, 2, 9, 4, 88), new Ellipse(104, -51, 9, 4, 48), new Ellipse(112, 77, 28, 3.5f, -40)));
    }
}
