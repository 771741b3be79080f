using System.Numerics;
using MarNode.Tomography;

namespace MarNode.Simulation.Patients;

/// <summary>The places in a slice where surgeons put things, found by thresholds on a coarse copy.</summary>
internal sealed class Landmarks
{
    private const double CellMm = 2;

    private readonly ImageGrid _grid;
    private readonly float _zMm;

    public Landmarks(Image hu, float zMm)
    {
        _zMm = zMm;
        _grid = new ImageGrid((int)(hu.Width * hu.PixelMm / CellMm), (int)(hu.Height * hu.PixelMm / CellMm), CellMm);
        var coarse = hu.Map(value => value - Patient.AirHu).Resample(_grid).Map(value => value + Patient.AirHu);
        var flesh = coarse.Where(value => value >= -400).Erode(2).Dilate(2);
        var body = Filled(flesh);

        // Contrast agent makes a heart or a stomach as bright as the inside of a bone, but gives it no cortex.
        var nearCortex = coarse.Where(value => value >= 420).And(body).Dilate(8);
        var bone = coarse.Where(value => value >= 190).And(body).And(nearCortex).Dilate(1.5).Erode(1.5);
        bone = Filled(bone).And(bone.Dilate(8));
        Body = Points(body);
        Inside = Points(body.Erode(4));
        Soft = Points(flesh.Erode(3).Except(bone));
        UnderSkin = Points(body.Erode(4).Except(body.Erode(8)).And(flesh));
        OnSkin = Points(body.Dilate(1.5).Except(body));
        Bone = Points(bone);
        ThickBone = Points(bone.Erode(4.5));
        Enamel = Points(coarse.Where(value => value >= 1150));
        Centre = Body.Length == 0 ? Vector3.Zero : Body.Aggregate(Vector3.Add) / Body.Length;
    }

    public Vector3[] Body { get; }

    /// <summary>At least 8 mm under the skin, lungs and bone included.</summary>
    public Vector3[] Inside { get; }

    public Vector3[] Soft { get; }

    public Vector3[] UnderSkin { get; }

    public Vector3[] OnSkin { get; }

    public Vector3[] Bone { get; }

    /// <summary>The middles of vertebral bodies, joints and long bones.</summary>
    public Vector3[] ThickBone { get; }

    public Vector3[] Enamel { get; }

    public Vector3 Centre { get; }

    public double AreaCm2 => Body.Length * CellMm * CellMm / 100;

    /// <summary>The same place on the other side of the body.</summary>
    public Vector3 Opposite(Vector3 point) => point with { X = 2 * Centre.X - point.X };

    public static Vector3 Nearest(Vector3[] places, Vector3 point) =>
        places.MinBy(place => Vector3.DistanceSquared(place, point));

    /// <summary>The mask with all that cannot be reached from the top or the bottom row.</summary>
    private static Mask Filled(Mask mask)
    {
        var outside = new Mask(mask.Width, mask.Height);
        outside.Add(new PixelRun(0, 0, mask.Width));
        outside.Add(new PixelRun(mask.Height - 1, 0, mask.Width));
        for (var count = 0; count != outside.Count;)
        {
            count = outside.Count;
            outside = outside.Dilate(1).Except(mask);
        }

        return outside.Invert();
    }

    private Vector3[] Points(Mask mask) =>
        [.. mask.Runs().SelectMany(run => Enumerable.Range(run.Start, run.End - run.Start)
        .Select(x => new Vector3((float)_grid.XMm(x), (float)_grid.YMm(run.Y), _zMm)))];
}
