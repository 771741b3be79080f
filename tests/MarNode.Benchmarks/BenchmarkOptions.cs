using System.Globalization;

namespace MarNode.Benchmarks;

/// <summary>The <c>--name value</c> pairs of the command line.</summary>
internal sealed class BenchmarkOptions(IReadOnlyDictionary<string, string> values)
{
    public string? Text(string name) => values.GetValueOrDefault(name);

    public int Number(string name, int fallback) => Text(name) is { } text ? int.Parse(text, CultureInfo.InvariantCulture) : fallback;
}
