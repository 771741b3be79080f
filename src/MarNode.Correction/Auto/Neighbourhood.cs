using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>
/// The neighbours that a slice is corrected with: a near and a far one on each side. They are chosen by distance, since
/// thin slices share their streaks with the very next ones.
/// </summary>
internal sealed class Neighbourhood
{
    public const int Count = 4;

    /// <summary>A longer step is a gap, across which anatomy says little. Metal is followed no further either.</summary>
    public const double ReachMm = 5.5;

    private const double NearFromMm = 0.7, FarFromMm = 2.3;

    private readonly CtVolume _stack;
    private readonly int _index;

    public Neighbourhood(CtVolume stack, int index)
    {
        (_stack, _index) = (stack, index);
        var (below, above) = (Next(index, -1, NearFromMm), Next(index, 1, NearFromMm));
        Slices = [Next(below, -1, FarFromMm), below, above, Next(above, 1, FarFromMm)];
        (First, Last) = (Slices[0] ?? Outermost(below ?? index, -1), Slices[3] ?? Outermost(above ?? index, 1));
    }

    /// <summary>Their places in the stack, in its order; null for one that it lacks.</summary>
    public int?[] Slices { get; }

    /// <summary>The first slice that counts, which may be the slice itself.</summary>
    public int First { get; }

    /// <inheritdoc cref="First"/>
    public int Last { get; }

    public bool HasMetal => WithMetal.Any();

    private IEnumerable<int> WithMetal => Enumerable.Range(First, Last + 1 - First)
        .Where(other => _stack.Metal[other].PixelCount > 0 && DistanceMm(other) <= ReachMm);

    /// <summary>To a micrometre, so that it does not depend on where the stack lies.</summary>
    public double DistanceMm(int other) => Math.Round(Math.Abs(_stack.PositionsMm[other] - _stack.PositionsMm[_index]), 3);

    /// <summary>The metal of the slice and of those within reach, seen along the stack.</summary>
    public Mask Metal() =>
        WithMetal.Aggregate(_stack.Metal[_index].ToMask(), (all, other) => all.Or(_stack.Metal[other].ToMask()));

    /// <summary>At the end of a stack or at a gap, the slices that are too close to be the far neighbour still count.</summary>
    private int Outermost(int from, int direction) =>
        (uint)(from + direction) < _stack.PositionsMm.Count && DistanceMm(from + direction) < FarFromMm ? Outermost(from + direction, direction) : from;

    private int? Next(int? from, int direction, double leastMm)
    {
        for (var other = from + direction; other >= 0 && other < _stack.PositionsMm.Count; other += direction)
        {
            if (DistanceMm(other.Value) >= leastMm)
            {
                return DistanceMm(other.Value) - DistanceMm(from!.Value) <= ReachMm ? other : null;
            }
        }

        return null;
    }
}
