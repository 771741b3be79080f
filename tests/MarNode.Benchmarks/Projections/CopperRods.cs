using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Shapes;

namespace MarNode.Benchmarks.Projections;

/// <summary>The bench phantom of Chang et al. (2023): three rods of 5 mm in a PMMA cylinder of 30 mm. Their distance from its axis is ours.</summary>
internal static class CopperRods
{
    public const float RodRadiusMm = 2.5f;
    public const float FromAxisMm = 7.5f;

    public static Phantom Phantom { get; } = new("copper-rods", "30 mm PMMA cylinder with three 5 mm rods", 40, Material.Copper, slice =>
    {
        slice.Fill(Mixture.Of(Material.Pmma), Ellipse.Circle(0, 0, 15));
        if (Math.Abs(slice.ZMm) < 12)
        {
            slice.Metal(Enumerable.Range(0, 3).Select(rod => Ellipse.Circle(FromAxisMm * float.SinPi(rod * 2 / 3f), -FromAxisMm * float.CosPi(rod * 2 / 3f), RodRadiusMm)));
        }
    });
}
