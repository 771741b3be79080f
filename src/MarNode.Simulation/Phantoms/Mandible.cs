using MarNode.Simulation.Materials;
using MarNode.Simulation.Shapes;
using static MarNode.Simulation.Phantoms.Drawing;

namespace MarNode.Simulation.Phantoms;

/// <summary>A head through the crowns of the lower teeth and the second cervical vertebra.</summary>
internal static class Mandible
{
    public static void WithFillings(Drawing slice)
    {
        Head(slice);
        if (Math.Abs(slice.ZMm) < 4)
        {
            slice.Metal(new Ellipse(25.5f, -39.5f, 3.4f, 2.8f, 75), new Ellipse(-28.5f, -28, 3.2f, 2.8f, -78), Ellipse.Circle(-22.5f, -49.5f, 2.2f));
        }
    }

    /// <summary>Fillings so low that a helix passes one within a turn or two.</summary>
    public static void WithSmallFillings(Drawing slice)
    {
        Head(slice);
        slice.Ellipsoid(25.5f, -39.5f, 0, (2.8f, 3.2f, 1.2f));
        slice.Ellipsoid(-28.5f, -28, 0.8f, (2.6f, 3, 1));
        slice.Ellipsoid(-22.5f, -49.5f, -0.7f, (2, 2, 1));
    }

    private static void Head(Drawing slice)
    {
        slice.Body(Polygon.Symmetric((0, -86), (24, -80), (47, -58), (63, -24), (68, 12), (61, 48), (38, 77), (0, 88)));
        slice.Muscle(Both(new Ellipse(53, -6, 7, 19, -10), new Ellipse(33, 4, 6, 12, -20), new Ellipse(49, 40, 8, 14, 25), new Ellipse(19, 65, 18, 13, -20)));
        slice.Fill(Mixture.Soft(45), Polygon.Symmetric((0, -80), (20, -74), (35, -52), (39, -22), (24, 0), (22, 22), (0, 24)));
        slice.Muscle(new Ellipse(0, -32, 19, 29));
        slice.Fill(Mixture.Air, new Ellipse(0, 8, 12, 6));
        slice.Fill(Mixture.Contrast(200), Both(Ellipse.Circle(30, 25, 3), Ellipse.Circle(39, 27, 4.5f)));
        slice.Bone(1.8f, 350, Both(new Ellipse(43, -2, 4.5f, 17, -12)));
        slice.Bone(1.5f, 340, Polygon.Symmetric((0, 20), (11, 22), (24, 31), (21, 41), (13, 53), (4, 60), (0, 64)));
        slice.Fill(Mixture.Soft(25), new Ellipse(0, 43, 11, 8));

        var teeth = Both(
            new Ellipse(3, -69, 2.7f, 3.2f), new Ellipse(9, -67.5f, 2.9f, 3.3f, 20), new Ellipse(15, -63.5f, 3.5f, 3.9f, 40), new Ellipse(19.5f, -57, 3.6f, 4, 60),
            new Ellipse(22.5f, -49.5f, 3.8f, 4.2f, 70), new Ellipse(25.5f, -39.5f, 5.6f, 5.2f, 75), new Ellipse(28.5f, -28, 5.4f, 5.1f, 78)).ToArray();
        slice.Fill(Mixture.Of(Material.Enamel, 0.72f), teeth);
        slice.Fill(Mixture.Bone(1500), teeth.Select(tooth => tooth.Inset(0.9f)));
        slice.Fill(Mixture.Soft(50), teeth.Select(tooth => tooth.Inset(2.9f)));
    }
}
