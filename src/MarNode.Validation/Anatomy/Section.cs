using System.Numerics;
using MarNode.Correction.Steps;
using MarNode.Simulation.Patients;
using MarNode.Tomography;

namespace MarNode.Validation.Anatomy;

/// <summary>A slice with pixels of 1 mm and little noise, whatever its scanner and kernel, and the body in it.</summary>
internal sealed class Section
{
    private const double SmallestBodyCm2 = 60;

    private readonly Image _hu;
    private readonly Vector2[] _lattice;

    private Section(Image hu, PixelRun[] body)
    {
        _hu = hu;
        _lattice = [..
            from run in body
            where run.Y % 2 == 0
            from x in Enumerable.Range(run.Start, run.Length)
            where x % 2 == 0
            select new Vector2((float)hu.Grid.XMm(x), (float)hu.Grid.YMm(run.Y))];
        Centre = _lattice.Aggregate(Vector2.Add) / _lattice.Length;
        AreaCm2 = body.Sum(run => run.Length) / 100.0;
    }

    public Vector2 Centre { get; }

    public double AreaCm2 { get; }

    /// <summary>The body's points, 2 mm apart.</summary>
    public IEnumerable<Vector2> Points => _lattice;

    /// <summary>The HU at a place, and air beyond the slice.</summary>
    public float this[Vector2 place] =>
        ((int)MathF.Floor(place.X + _hu.Width / 2f), (int)MathF.Floor(place.Y + _hu.Height / 2f)) is var (x, y)
            && (uint)x < _hu.Width && (uint)y < _hu.Height
            ? _hu[x, y]
            : Patient.AirHu;

    /// <summary>Null without a body. Arms and the couch do not count to it.</summary>
    public static Section? Of(Image hu)
    {
        var grid = new ImageGrid(Math.Max((int)(hu.Width * hu.PixelMm), 1), Math.Max((int)(hu.Height * hu.PixelMm), 1), 1);
        var smooth = Blur.Gaussian(hu.Map(value => value - Patient.AirHu).Resample(grid), 0.7)
            .Map(value => value + Patient.AirHu);
        var flesh = smooth.Where(value => value > -400).Erode(3).Dilate(3);
        var body = Components.Of(flesh.Or(flesh.Holes())).MaxBy(runs => runs.Sum(run => run.Length));
        return body?.Sum(run => run.Length) > 100 * SmallestBodyCm2 ? new Section(smooth, body) : null;
    }

    /// <summary>So many unit vectors around the circle, beginning with x.</summary>
    public static Vector2[] Directions(int count) =>
        [.. Enumerable.Range(0, count).Select(k => new Vector2(float.CosPi(2f * k / count), float.SinPi(2f * k / count)))];

    /// <summary>How far a ray goes until a value meets a test, in half millimetres. Null if that is too far.</summary>
    public float? Reach(Vector2 from, Vector2 direction, float furthestMm, Func<float, bool> ends)
    {
        for (var mm = 0f; mm <= furthestMm; mm += 0.5f)
        {
            if (ends(this[from + mm * direction]))
            {
                return mm;
            }
        }

        return null;
    }

    /// <summary>The values along a line, about a millimetre apart.</summary>
    public IEnumerable<float> Along(Vector2 from, Vector2 to)
    {
        var steps = (int)Vector2.Distance(from, to) + 1;
        return Enumerable.Range(0, steps + 1).Select(step => this[Vector2.Lerp(from, to, (float)step / steps)]);
    }

    /// <summary>The values at a place and at eight around it.</summary>
    public IEnumerable<float> Around(Vector2 place, float radiusMm) =>
        Directions(8).Select(way => this[place + radiusMm * way]).Prepend(this[place]);
}
