using System.Numerics;
using System.Numerics.Tensors;
using MarNode.Simulation.Implants;
using MarNode.Simulation.Shapes;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Simulation.Patients;

/// <summary>Real anatomy in HU around z = 0, with what is painted into it and its implants.</summary>
internal sealed class Patient
{
    public const float AirHu = -1000, DensestHu = 2700;

    /// <summary>A solid is cut at heights this far apart within a slice.</summary>
    private const double PlaneMm = 0.4;

    private Landmarks? _landmarks;

    /// <param name="slices">Neighbours from the feet to the head, with air for their padding. They are copied.</param>
    /// <param name="spacingMm">Their distance, and also their thickness.</param>
    public Patient(IReadOnlyList<Image> slices, double spacingMm) => Hu = new Volume(
        new VolumeGrid(slices[0].Grid, slices.Count, (1 - slices.Count) * spacingMm / 2, spacingMm),
        [.. slices.Select(slice => slice.Map(hu => Math.Clamp(hu, AirHu, DensestHu)))]);

    public Volume Hu { get; }

    public VolumeGrid Grid => Hu.Grid;

    public float HeightMm => (float)(Grid.Slices * Grid.SliceSpacingMm);

    public List<MetalPart> Implants { get; } = [];

    /// <summary>The implants that reach into the slices.</summary>
    public List<MetalPart> InSight =>
        Implants.FindAll(part => part.Solid.Extent(Vector3.UnitZ) is var (low, high) && low < HeightMm / 2 && high > -HeightMm / 2);

    /// <summary>The height at which surgeons work. It may lie beyond the slices, which then show only the end of an implant.</summary>
    public float LevelMm { get; init; }

    /// <summary>Those of the slice nearest to <see cref="LevelMm"/>, as it was when they were first asked for.</summary>
    public Landmarks Landmarks => _landmarks ??= new(Hu.Slices[Math.Clamp((int)(Grid.SliceAt(LevelMm) + 0.5), 0, Grid.Slices - 1)], LevelMm);

    /// <summary>A copy of a slice with air in place of its padding.</summary>
    public static Image Unpadded(Image hu, Mask? padding)
    {
        var copy = hu.Clone();
        padding?.Paint(copy.Pixels, AirHu);
        return copy;
    }

    public void Paint(Solid solid, float hu) => Paint(solid, _ => hu);

    public void Paint(Solid solid, Func<float, float> change)
    {
        var reached = Enumerable.Range(0, Grid.Slices).Where(slice => HeightsIn(slice).Any(zMm => Reaches(solid, zMm)));
        foreach (var slice in reached)
        {
            var (hu, heights, covered) = (Hu.Slices[slice], HeightsIn(slice), new Image(Grid.Plane));
            Array.ForEach(heights, zMm => solid.Cover(covered, zMm, 1f / heights.Length));
            foreach (var (y, start, end) in Mask.Within(covered.Pixels, hu.Width, float.Epsilon, 2).Runs())
            {
                for (var x = start; x < end; x++)
                {
                    hu[x, y] += covered[x, y] * (change(hu[x, y]) - hu[x, y]);
                }
            }
        }
    }

    /// <summary>The value at a point, which is air beyond the volume.</summary>
    public float At(Vector3 point)
    {
        var plane = Grid.Plane;
        var x = (int)Math.Floor(point.X / plane.PixelMm + plane.Width / 2.0);
        var y = (int)Math.Floor(point.Y / plane.PixelMm + plane.Height / 2.0);
        var slice = (int)Math.Round(Grid.SliceAt(point.Z));
        return (uint)x < plane.Width && (uint)y < plane.Height && (uint)slice < Grid.Slices ? Hu[x, y, slice] : AirHu;
    }

    /// <summary>
    /// How much of each pixel some solids cover; those of weight −1 take away. A third of a slice's thickness counts as
    /// all of it, since that much metal saturates the pixel.
    /// </summary>
    public Volume Outline(IReadOnlyList<(Solid Solid, int Weight)> solids, ImageGrid plane) =>
        new(Grid with { Plane = plane }, [.. Enumerable.Range(0, Grid.Slices).Select(slice =>
        {
            var (most, sum, covered) = (new float[plane.Width * plane.Height], new Image(plane), new Image(plane));
            var heights = HeightsIn(slice);
            foreach (var zMm in heights)
            {
                Array.Clear(covered.Pixels);
                solids.Where(part => Reaches(part.Solid, zMm)).ToList()
                    .ForEach(part => part.Solid.Cover(covered, zMm, part.Weight));
                TensorPrimitives.Clamp(covered.Pixels, 0, 1, covered.Pixels);
                TensorPrimitives.Max(most, covered.Pixels, most);
                TensorPrimitives.MultiplyAdd(covered.Pixels, 3f / heights.Length, sum.Pixels, sum.Pixels);
            }

            TensorPrimitives.Min(most, sum.Pixels, sum.Pixels);
            return sum;
        })]);

    private static bool Reaches(Solid solid, float zMm) =>
        solid.Extent(Vector3.UnitZ) is var (low, high) && zMm > low && zMm < high;

    private float[] HeightsIn(int slice)
    {
        var count = (int)Math.Ceiling(Grid.SliceSpacingMm / PlaneMm);
        return [.. Enumerable.Range(0, count).Select(k => (float)Grid.ZMm(slice + (k + 0.5) / count - 0.5))];
    }
}
