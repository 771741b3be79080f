using System.Globalization;

namespace MarNode.Correction.Catalog;

internal sealed class NumberOption(string name, string description, double defaultValue, double minimum, double maximum, bool whole = false) : PipelineOption(name, description)
{
    public override string DefaultText => Text(defaultValue);

    public override string Allowed => $"a {(whole ? "whole " : "")}number from {Text(minimum)} to {Text(maximum)}";

    internal override string? Normalize(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && value >= minimum && value <= maximum && (!whole || double.IsInteger(value))
            ? Text(value)
            : null;

    private static string Text(double value) => value.ToString(CultureInfo.InvariantCulture);
}
