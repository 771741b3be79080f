namespace MarNode.Routing.Configuration;

internal static class Spelling
{
    /// <summary>A sentence that offers the known word nearest to a wrong one.</summary>
    public static string Suggest(string wrong, IEnumerable<string> known) =>
        known.MinBy(word => Distance(wrong.ToUpperInvariant(), word.ToUpperInvariant())) is { } nearest
            ? $" Did you mean \"{nearest}\"?"
            : "";

    /// <summary>Levenshtein's distance, except that a word is always close to one that it is part of.</summary>
    private static int Distance(string first, string second)
    {
        var row = Enumerable.Range(0, second.Length + 1).ToArray();
        foreach (var letter in first)
        {
            var diagonal = row[0]++;
            for (var column = 1; column < row.Length; column++)
            {
                var substitution = diagonal + (letter == second[column - 1] ? 0 : 1);
                diagonal = row[column];
                row[column] = Math.Min(substitution, Math.Min(row[column], row[column - 1]) + 1);
            }
        }

        var contained = first.Contains(second, StringComparison.Ordinal) || second.Contains(first, StringComparison.Ordinal);
        return contained ? Math.Min(row[^1], 2) : row[^1];
    }
}
