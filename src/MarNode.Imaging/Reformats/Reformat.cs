using System.Globalization;
using System.Text.RegularExpressions;

namespace MarNode.Imaging.Reformats;

/// <summary>The patient's planes.</summary>
public enum ReformatPlane
{
    Axial,
    Coronal,
    Sagittal,
}

/// <summary>A view of a corrected volume. Its images are as far apart as they are thick.</summary>
public sealed partial record Reformat(ReformatPlane Plane, double ThicknessMm)
{
    /// <summary>Each takes one digit of a Series Number.</summary>
    public const int MostPerSeries = 6;

    private const double ThinnestMm = 0.5, ThickestMm = 20;

    internal string Words => FormattableString.Invariant($"{Plane.ToString().ToLowerInvariant()} {ThicknessMm} mm");

    /// <summary>Reads some such as <c>coronal:3</c>, and drops repeats.</summary>
    /// <exception cref="FormatException">Its message can follow the name of the setting.</exception>
    public static Reformat[] ParseAll(IEnumerable<string> texts) =>
        texts.Select(Parse).Distinct().ToArray() is { Length: <= MostPerSeries } all
        ? all
        : throw new FormatException($"may name at most {MostPerSeries} reformats.");

    public override string ToString() => FormattableString.Invariant($"{Plane.ToString().ToLowerInvariant()}:{ThicknessMm}");

    private static Reformat Parse(string text)
    {
        if (Written().Match(text) is not { Success: true, Groups: [_, var plane, var number] })
        {
            throw new FormatException(
                $"must be axial, coronal or sagittal, a colon and a thickness in mm, such as coronal:3, and not \"{text}\".");
        }

        var thicknessMm = double.Parse(number.Value.Replace(',', '.'), CultureInfo.InvariantCulture);
        return thicknessMm is >= ThinnestMm and <= ThickestMm
            ? new Reformat(Enum.Parse<ReformatPlane>(plane.Value, ignoreCase: true), Math.Round(thicknessMm, 3))
            : throw new FormatException(
                FormattableString.Invariant($"must be from {ThinnestMm} to {ThickestMm} mm thick, and not \"{text}\"."));
    }

    [GeneratedRegex(@"^\s*(axial|coronal|sagittal)\s*:\s*([0-9]*[.,]?[0-9]+)\s*(?:mm)?\s*$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Written();
}
