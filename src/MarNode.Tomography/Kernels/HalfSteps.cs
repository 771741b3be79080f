namespace MarNode.Tomography.Kernels;

/// <summary>
/// Positions in a buffer that holds a signal twice: at whole samples in its first half, and half a sample later in its second.
/// Interpolating linearly between the two blurs little. Positions are fixed-point numbers.
/// </summary>
internal static class HalfSteps
{
    /// <summary>The bits for the fraction of a half step: as many as a float holds exactly.</summary>
    private const int FractionBits = 24;

    /// <summary>One whole sample.</summary>
    public const long One = 2L << FractionBits;

    /// <summary>The mean blur of one reading, in samples squared. Linear interpolation at a step h has the variance h²/6.</summary>
    public const double Variance = 1.0 / 24;

    public static long From(double samples) => (long)Math.Round(samples * One);

    public static int Floor(long position) => (int)(position >> (FractionBits + 1));

    /// <summary>Where the buffer holds the half step at or before a position, given where its second half starts.</summary>
    public static int Before(long position, int secondHalf) => Floor(position) + (secondHalf & -((int)(position >> FractionBits) & 1));

    public static int After(long position, int secondHalf) => Before(position + One / 2, secondHalf);

    /// <summary>The weight of <see cref="After"/>.</summary>
    public static float Fraction(long position) => ((int)position & ((1 << FractionBits) - 1)) * (1f / (1 << FractionBits));
}
