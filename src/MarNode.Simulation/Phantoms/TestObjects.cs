using MarNode.Simulation.Materials;
using MarNode.Simulation.Shapes;
using static MarNode.Simulation.Phantoms.Drawing;

namespace MarNode.Simulation.Phantoms;

/// <summary>Phantoms of uniform parts.</summary>
internal static class TestObjects
{
    /// <summary>The ellipses of Shepp and Logan (1974), 92 mm high, filled with bone, soft tissue, fat and thin bone.</summary>
    public static void SheppLogan(Drawing slice)
    {
        slice.Fill(Mixture.Of(Material.Bone), new Ellipse(0, 0, 34.5f, 46));
        slice.Fill(Mixture.Of(Material.SoftTissue), new Ellipse(0, 0.92f, 33.12f, 43.7f));
        slice.Fill(Mixture.Fat, new Ellipse(11, 0, 5.5f, 15.5f, 18), new Ellipse(-11, 0, 8, 20.5f, -18));
        slice.Fill(
            Mixture.Bone(400),
            new Ellipse(0, -17.5f, 10.5f, 12.5f),
            Ellipse.Circle(0, -5, 2.3f),
            Ellipse.Circle(0, 5, 2.3f),
            new Ellipse(-4, 30.25f, 2.3f, 1.15f),
            Ellipse.Circle(0, 30.25f, 1.15f),
            new Ellipse(3, 30.25f, 1.15f, 2.3f));
        if (Math.Abs(slice.ZMm) < 14)
        {
            slice.Metal(Both(Polygon.Bar(19, 21, 3, 5)));
        }
    }

    public static void Rods(Drawing slice)
    {
        slice.Fill(Mixture.Of(Material.Pmma), Ellipse.Circle(0, 0, 50));
        slice.Fill(Mixture.Water, Ellipse.Circle(0, 0, 7));
        slice.Fill(Mixture.Air, Ellipse.Circle(0, -30, 6));
        slice.Fill(Mixture.Bone(800), Ellipse.Circle(-14, 28, 6));
        slice.Fill(Mixture.Of(Material.Polyethylene), Ellipse.Circle(14, 28, 6));
        if (Math.Abs(slice.ZMm) < 14)
        {
            slice.Metal(Both(Ellipse.Circle(25, 0, 4)));
        }
    }

    /// <summary>The metal balls lie at different heights, among balls of bone, fat and air.</summary>
    public static void Balls(Drawing slice)
    {
        slice.Fill(Mixture.Water, Ellipse.Circle(0, 0, 55));
        slice.Ellipsoid(0, 30, 0, (10, 10, 10), Mixture.Bone(800));
        slice.Ellipsoid(-8, -30, 4, (9, 9, 9), Mixture.Fat);
        slice.Ellipsoid(24, -28, -16, (6, 6, 6), Mixture.Air);
        slice.Ellipsoid(-30, 22, 18, (7, 7, 7), Mixture.Bone(400));
        slice.Ellipsoid(-24, -3, -1.5f, (4, 4, 4));
        slice.Ellipsoid(22, 4, 1.5f, (4, 4, 4));
    }

    public static void WaterCylinder(Drawing slice) => slice.Fill(Mixture.Water, Ellipse.Circle(0, 0, 100));
}
