using System.Numerics;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Validation.Generating.Anatomy;

/// <summary>The places in a slice where surgeons put things, found by thresholds on a coarse copy. Points are in millimetres.</summary>
internal sealed class Landmarks
{
    private const double CellMm = 2;

    private readonly ImageGrid _grid;

    public Landmarks(Image hu)
    {
        _grid = new ImageGrid((int)(hu.Width * hu.PixelMm / CellMm), (int)(hu.Height * hu.PixelMm / CellMm), CellMm);
        var coarse = hu.Map(value => value - Canvas.AirHu).Resample(_grid).Map(value => value + Canvas.AirHu);
        var flesh = coarse.AtLeast(-400).Erode(2).Dilate(2);
        var body = flesh.Or(flesh.Holes());
        var bone = coarse.AtLeast(190).And(body).Dilate(1.5).Erode(1.5);
        bone = bone.Or(bone.Holes().And(bone.Dilate(8)));
        Body = Points(body);
        Inside = Points(body.Erode(4));
        Soft = Points(flesh.Erode(3).Except(bone));
        UnderSkin = Points(body.Erode(4).Except(body.Erode(8)).And(flesh));
        OnSkin = Points(body.Dilate(1.5).Except(body));
        Bone = Points(bone);
        ThickBone = Points(bone.Erode(4.5));
        Enamel = Points(coarse.AtLeast(1150));
        Centre = Body.Length == 0 ? Vector2.Zero : Body.Aggregate(Vector2.Add) / Body.Length;
    }

    public Vector2[] Body { get; }

    /// <summary>At least 8 mm under the skin, lungs and bone included.</summary>
    public Vector2[] Inside { get; }

    public Vector2[] Soft { get; }

    public Vector2[] UnderSkin { get; }

    public Vector2[] OnSkin { get; }

    public Vector2[] Bone { get; }

    /// <summary>The middles of vertebral bodies, joints and long bones.</summary>
    public Vector2[] ThickBone { get; }

    public Vector2[] Enamel { get; }

    public Vector2 Centre { get; }

    public double AreaCm2 => Body.Length * CellMm * CellMm / 100;

    /// <summary>The same place on the other side of the body.</summary>
    public Vector2 Opposite(Vector2 point) => point with { X = 2 * Centre.X - point.X };

    public static Vector2 Nearest(Vector2[] places, Vector2 point) => places.MinBy(place => Vector2.DistanceSquared(place, point));

    private Vector2[] Points(Mask mask) =>
        [.. mask.Indices().Select(index => new Vector2((float)_grid.XMm(index % _grid.Width), (float)_grid.YMm(index / _grid.Width)))];
}
