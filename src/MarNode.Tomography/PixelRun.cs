namespace MarNode.Tomography;

/// <summary>The pixels of row <paramref name="Y"/> from <paramref name="Start"/> up to, but without, <paramref name="End"/>.</summary>
public readonly record struct PixelRun(int Y, int Start, int End)
{
    public int Length => End - Start;
}
