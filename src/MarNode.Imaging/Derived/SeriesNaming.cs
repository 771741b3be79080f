namespace MarNode.Imaging.Derived;

/// <summary>How a derived series differs from its source in a list of series.</summary>
/// <param name="Suffix">ASCII text that follows the source's Series Description, after a space.</param>
/// <param name="NumberOffset">What is added to the source's Series Number.</param>
public sealed record SeriesNaming(string Suffix, int NumberOffset)
{
    public static SeriesNaming Default { get; } = new("MAR", 1000);

    internal int NumberAfter(int source) => source > int.MaxValue - NumberOffset ? source - NumberOffset : source + NumberOffset;
}
