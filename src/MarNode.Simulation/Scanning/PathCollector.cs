using MarNode.Simulation.Materials;

namespace MarNode.Simulation.Scanning;

/// <summary>Builds <see cref="ViewPaths"/> ray after ray and cell after cell, in arrays that are used again.</summary>
internal sealed class PathCollector(int usualRays)
{
    private readonly List<int> _firstRays = [0];
    private readonly float[]?[] _lengthsMm = new float[]?[Material.All.Count];
    private int _capacity = usualRays + 1;
    private int _ray;

    public void Add(Mixture filling, float lengthMm)
    {
        (_lengthsMm[filling.First.Index] ??= new float[_capacity])[_ray] += filling.FirstShare * lengthMm;
        (_lengthsMm[filling.Second.Index] ??= new float[_capacity])[_ray] += filling.SecondShare * lengthMm;
    }

    public void EndRay()
    {
        if (++_ray < _capacity)
        {
            return;
        }

        _capacity *= 2;
        for (var material = 0; material < _lengthsMm.Length; material++)
        {
            if (_lengthsMm[material] is not null)
            {
                Array.Resize(ref _lengthsMm[material], _capacity);
            }
        }
    }

    public void EndCell() => _firstRays.Add(_ray);

    /// <summary>Valid until the next change.</summary>
    public ViewPaths ToPaths() => new([.. _firstRays], _lengthsMm);

    public void Clear()
    {
        foreach (var lengths in _lengthsMm.OfType<float[]>())
        {
            Array.Clear(lengths, 0, _ray);
        }

        _firstRays.RemoveRange(1, _firstRays.Count - 1);
        _ray = 0;
    }
}
