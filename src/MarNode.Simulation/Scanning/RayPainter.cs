namespace MarNode.Simulation.Scanning;

/// <summary>Which part of a phantom lies on top along one ray.</summary>
internal sealed class RayPainter
{
    public const int Nothing = -1;

    private Stretch[] _stretches = new Stretch[64];
    private int _count;

    /// <summary>In order along the ray. Each ends where the next starts, and the last is <see cref="Nothing"/>.</summary>
    public ReadOnlySpan<Stretch> Stretches => _stretches.AsSpan(0, _count);

    public void Clear() => _count = 0;

    public void Paint(float fromMm, float toMm, int part)
    {
        var first = 0;
        while (first < _count && _stretches[first].StartMm < fromMm)
        {
            first++;
        }

        var next = first;
        while (next < _count && _stretches[next].StartMm <= toMm)
        {
            next++;
        }

        if (_count + 2 > _stretches.Length)
        {
            Array.Resize(ref _stretches, 2 * _stretches.Length);
        }

        var beyond = next > 0 ? _stretches[next - 1].Part : Nothing;
        _stretches.AsSpan(next.._count).CopyTo(_stretches.AsSpan(first + 2));
        (_stretches[first], _stretches[first + 1]) = (new Stretch(fromMm, part), new Stretch(toMm, beyond));
        _count += first + 2 - next;
    }

    internal readonly record struct Stretch(float StartMm, int Part);
}
