using System.Numerics;
using MarNode.Tomography;

namespace MarNode.Validation.Metrics;

/// <summary>4π·area / perimeter², which is 1 for a disc and π/4 for a square.</summary>
public static class Circularity
{
    /// <summary>
    /// The circularity of the largest bright object in a region, outlined between pixels at half its height above the median of the
    /// region's rim. It is NaN if no outline closes within the region.
    /// </summary>
    public static double Of(Image hu, Mask region)
    {
        var inner = region.Erode(1);
        var rim = hu.Pixels.Where((_, i) => region[i] && !inner[i]).Order().ToArray();
        if (rim.Length == 0)
        {
            return double.NaN;
        }

        var level = (rim[rim.Length / 2] + hu.Pixels.Where((_, i) => region[i]).Max()) / 2;
        var (area, perimeter) = Loops(Outline(hu, region, level)).DefaultIfEmpty().Max();
        return area > 0 ? 4 * Math.PI * area / (perimeter * perimeter) : double.NaN;
    }

    /// <summary>Marching squares. Each piece leads from one pair of neighbouring pixels (bright, dark) to the next, with the bright side on its right.</summary>
    private static Dictionary<(int, int), (Vector2 Point, (int, int) Next)> Outline(Image hu, Mask region, float level)
    {
        var pieces = new Dictionary<(int, int), (Vector2, (int, int))>();
        for (var i = 0; i + hu.Width + 1 < hu.Pixels.Length; i++)
        {
            int[] corners = region[i] && (i + 1) % hu.Width > 0 ? [i, i + 1, i + hu.Width + 1, i + hu.Width] : [];
            for (var side = 0; side < corners.Length; side++)
            {
                var (bright, dark) = (corners[side], corners[(side + 1) % 4]);
                if (IsBright(bright) && !IsBright(dark) && Array.TrueForAll(corners, corner => region[corner]))
                {
                    var exit = Enumerable.Range(side + 2, 3).First(corner => IsBright(corners[corner % 4]));
                    var point = Vector2.Lerp(Place(bright), Place(dark), (hu.Pixels[bright] - level) / (hu.Pixels[bright] - hu.Pixels[dark]));
                    pieces[(bright, dark)] = (point, (corners[exit % 4], corners[(exit - 1) % 4]));
                }
            }
        }

        return pieces;

        bool IsBright(int pixel) => hu.Pixels[pixel] > level;

        Vector2 Place(int pixel) => new(pixel % hu.Width, pixel / hu.Width);
    }

    /// <summary>The closed outlines. That of a hole has a negative area.</summary>
    private static IEnumerable<(double Area, double Perimeter)> Loops(Dictionary<(int, int), (Vector2 Point, (int, int) Next)> pieces)
    {
        foreach (var first in pieces.Keys.ToArray())
        {
            var (points, at) = (new List<Vector2>(), first);
            for (; pieces.Remove(at, out var piece); at = piece.Next)
            {
                points.Add(piece.Point);
            }

            if (points.Count > 0 && at == first)
            {
                var edges = points.Zip([.. points[1..], points[0]], (from, to) => (From: from - points[0], To: to - points[0])).ToArray();
                yield return (edges.Sum(edge => (double)Vector2.Cross(edge.From, edge.To)) / 2, edges.Sum(edge => (double)Vector2.Distance(edge.From, edge.To)));
            }
        }
    }
}
