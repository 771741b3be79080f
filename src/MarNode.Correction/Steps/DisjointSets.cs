namespace MarNode.Correction.Steps;

/// <summary>Union-find over the numbers from 0 to a count.</summary>
internal sealed class DisjointSets(int count)
{
    private readonly int[] _parents = [.. Enumerable.Range(0, count)];

    public int Find(int member)
    {
        while (_parents[member] != member)
        {
            member = _parents[member] = _parents[_parents[member]];
        }

        return member;
    }

    public void Join(int one, int other) => _parents[Find(one)] = Find(other);
}
