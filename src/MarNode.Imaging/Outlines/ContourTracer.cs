using MarNode.Tomography;

namespace MarNode.Imaging.Outlines;

/// <summary>
/// Turns a mask into polygons that follow the edges of its pixels, so that they enclose exactly its area and its pixels' centres.
/// Each hole is joined to the outline by a channel of no width (the keyhole of PS3.3 C.8.8.6.3), so no polygon lies over another.
/// </summary>
internal sealed class ContourTracer
{
    private readonly Mask _mask;

    /// <summary>The pixels along whose left edge a channel runs.</summary>
    private readonly Mask _channels;

    private ContourTracer(Mask mask)
    {
        _mask = mask;
        _channels = new Mask(mask.Width, mask.Height);
    }

    /// <summary>The polygons' corners, where (x, y) is the top left corner of that pixel. The first is not repeated at the end.</summary>
    /// <param name="mask">The region.</param>
    /// <param name="maxCorners">At least 4. A region that would need more is cut into bands of rows.</param>
    public static List<List<(int X, int Y)>> Trace(Mask mask, int maxCorners)
    {
        var tracer = new ContourTracer(mask);
        foreach (var hole in tracer.Loops().Where(IsHole))
        {
            tracer.CutChannel(hole.MinBy(corner => (corner.Y, corner.X)));
        }

        var polygons = tracer.Loops();
        return polygons.TrueForAll(polygon => polygon.Count <= maxCorners)
            ? polygons
            : [.. Halves(mask).SelectMany(half => Trace(half, maxCorners))];
    }

    /// <summary>Loops keep the region on their right, so the one around a hole runs the other way round.</summary>
    private static bool IsHole(List<(int X, int Y)> loop) =>
        loop.Zip(loop.Skip(1).Append(loop[0]), (from, to) => (long)from.X * to.Y - (long)to.X * from.Y).Sum() < 0;

    private static Mask[] Halves(Mask mask)
    {
        var runs = mask.Runs();
        var middle = (runs[0].Y + runs[^1].Y) / 2;
        var upper = new Mask(mask.Width, mask.Height);
        runs.FindAll(run => run.Y <= middle).ForEach(upper.Add);
        return [upper, mask.Except(upper)];
    }

    /// <summary>Goes up from a hole's first corner to the next boundary, which is the outline's or a higher hole's.</summary>
    private void CutChannel((int X, int Y) from)
    {
        for (var y = from.Y - 1; IsInside(from.X - 1, y) && IsInside(from.X, y); y--)
        {
            _channels[from.X, y] = true;
        }
    }

    private List<List<(int X, int Y)>> Loops()
    {
        List<List<(int X, int Y)>> loops = [];
        var passed = new Mask(_mask.Width, _mask.Height);
        foreach (var (y, start, end) in _mask.Runs())
        {
            for (var x = start; x < end; x++)
            {
                if (!IsInside(x, y - 1) && !passed[x, y])
                {
                    loops.Add(Follow((x, y), passed));
                }
            }
        }

        return loops;
    }

    /// <param name="start">A pixel whose top edge is on the loop.</param>
    /// <param name="passed">Takes the pixels whose top edge the loop runs along.</param>
    private List<(int X, int Y)> Follow((int X, int Y) start, Mask passed)
    {
        List<(int X, int Y)> corners = [];
        var at = start;
        (int X, int Y) heading = (1, 0);
        do
        {
            if (heading == (1, 0))
            {
                passed[at.X, at.Y] = true;
            }

            at = (at.X + heading.X, at.Y + heading.Y);
            var next = Turn(at, heading);
            if (next != heading)
            {
                corners.Add(at);
            }

            heading = next;
        }
        while (at != start || heading != (1, 0));
        return corners;
    }

    /// <summary>Right if it can, so that pixels that only touch at a corner are not joined; else straight on, else left.</summary>
    private (int X, int Y) Turn((int X, int Y) at, (int X, int Y) heading)
    {
        var right = (-heading.Y, heading.X);
        if (IsEdge(at.X, at.Y, right))
        {
            return right;
        }

        return IsEdge(at.X, at.Y, heading) ? heading : (heading.Y, -heading.X);
    }

    /// <summary>Whether a step from a corner has the region on its right, and the outside or a channel on its left.</summary>
    private bool IsEdge(int x, int y, (int X, int Y) heading) => heading switch
    {
        (1, _) => IsInside(x, y) && !IsInside(x, y - 1),
        (-1, _) => IsInside(x - 1, y - 1) && !IsInside(x - 1, y),
        (_, 1) => IsInside(x - 1, y) && (!IsInside(x, y) || _channels[x, y]),
        _ => IsInside(x, y - 1) && (!IsInside(x - 1, y - 1) || _channels[x, y - 1]),
    };

    private bool IsInside(int x, int y) => (uint)x < _mask.Width && (uint)y < _mask.Height && _mask[x, y];
}
