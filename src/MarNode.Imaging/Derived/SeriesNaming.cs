namespace MarNode.Imaging.Derived;

/// <summary>How a derived series differs from its source in a list of series.</summary>
/// <param name="Suffix">ASCII text that follows the source's Series Description, after a space.</param>
/// <param name="NumberOffset">What is added to the source's Series Number.</param>
public sealed record SeriesNaming(string Suffix, int NumberOffset)
{
    public static SeriesNaming Default { get; } = new("MAR", 1000);

    /// <summary>The Series Number of an outline or a reformat: that of its corrected series, followed by a digit.</summary>
    internal static int NumberBeside(int corrected, int digit) => Math.Abs(corrected % 100_000_000) * 10 + digit;

    internal int NumberAfter(int source) => source > int.MaxValue - NumberOffset ? source - NumberOffset : source + NumberOffset;
}
