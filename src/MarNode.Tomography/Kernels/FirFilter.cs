namespace MarNode.Tomography.Kernels;

/// <summary>A filter with a finite impulse response, as the taps of a <see cref="ShiftedSum"/>.</summary>
internal sealed class FirFilter(IEnumerable<float> weights)
{
    private readonly Tap[] _taps = [.. weights.Select((weight, offset) => new Tap(offset, weight))];

    public ReadOnlySpan<Tap> Taps => _taps;
}
