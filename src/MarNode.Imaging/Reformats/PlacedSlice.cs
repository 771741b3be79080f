using System.Numerics;
using MarNode.Imaging.Sources;

namespace MarNode.Imaging.Reformats;

/// <summary>A slice's file and its pixels' places in the patient.</summary>
internal sealed class PlacedSlice
{
    private readonly Vector3 _corner, _across, _down;

    /// <summary>The pixels for each millimetre in x and y, as one looks along z.</summary>
    private readonly Matrix3x2 _toPixels;

    /// <param name="path">Its file.</param>
    /// <param name="plane">It must be placed, and not stand upright.</param>
    public PlacedSlice(string path, SlicePlane plane)
    {
        (Path, Plane) = (path, plane);
        _corner = VectorAt(plane.CornerMm!, 0);
        _across = VectorAt(plane.Orientation!, 0) * (float)plane.ColumnSpacingMm;
        _down = VectorAt(plane.Orientation!, 3) * (float)plane.RowSpacingMm;
        Matrix3x2.Invert(new Matrix3x2(_across.X, _across.Y, _down.X, _down.Y, _corner.X, _corner.Y), out _toPixels);
        var normal = Vector3.Cross(_across, _down);
        Slope = new Vector2(normal.X, normal.Y) / -normal.Z;
        HeightMm = _corner.Z - Vector2.Dot(Slope, new Vector2(_corner.X, _corner.Y));
    }

    public string Path { get; }

    public SlicePlane Plane { get; }

    /// <summary>Its z where x and y are 0.</summary>
    public float HeightMm { get; }

    /// <summary>How its z grows with x and y, under a tilted gantry.</summary>
    public Vector2 Slope { get; }

    /// <summary>The outer corners of its corner pixels.</summary>
    public IEnumerable<Vector3> Corners =>
        from column in new[] { -0.5f, Plane.Columns - 0.5f }
        from row in new[] { -0.5f, Plane.Rows - 0.5f }
        select _corner + column * _across + row * _down;

    /// <summary>The column and row above or below a place.</summary>
    public Vector2 PixelAt(Vector2 placeMm) => Vector2.Transform(placeMm, _toPixels);

    /// <summary>The same for a step.</summary>
    public Vector2 PixelsIn(Vector2 stepMm) => Vector2.TransformNormal(stepMm, _toPixels);

    private static Vector3 VectorAt(IReadOnlyList<double> values, int first) =>
        new((float)values[first], (float)values[first + 1], (float)values[first + 2]);
}
