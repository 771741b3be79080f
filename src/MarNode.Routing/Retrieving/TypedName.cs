using System.IO.Enumeration;
using System.Text.RegularExpressions;

namespace MarNode.Routing.Retrieving;

/// <summary>
/// A patient's name as somebody has typed it: which names it stands for, and the keys that find them.
/// </summary>
internal sealed partial class TypedName
{
    private const string Vowels = "aeiouyαεηιουω";

    /// <summary>The consonants that European languages mark most often.</summary>
    private const string MarkedConsonants = "ncszlrgd";

    private readonly string[] _words;

    /// <summary>What may be the family name and the given name, the likeliest first.</summary>
    private readonly string[][] _orders;

    public TypedName(string text)
    {
        _words = Words(text);
        if (_words is [var first, var second, ..])
        {
            var given = text.Split([',', '^'], 2) is [_, var rest] && Words(rest) is [var word, ..] ? word : second;
            _orders = [[first, given], [_words[^1], first], [given, first]];
        }
        else
        {
            _orders = [_words];
        }
    }

    public bool HasWords => _words.Length > 0;

    /// <summary>For a service that matches the starts of words in any order.</summary>
    public IEnumerable<string> FuzzyKeys => _orders.Take(2)
        .DistinctBy(order => string.Join(' ', order.Order(StringComparer.Ordinal)))
        .Select(order => string.Join(' ', order.Select(word => word.Trim('*'))))
        .SelectMany(key => key.All(char.IsAscii) ? [key] : new[] { key, Accents.Strip(key) })
        .Distinct();

    /// <summary>Wildcard keys (PS3.4 C.2.2.2.4) with the letters as typed.</summary>
    public IEnumerable<string> LiteralKeys => Keys(_ => false);

    /// <summary>Keys that leave open every vowel, and whatever was typed with an accent.</summary>
    public IEnumerable<string> VowelKeys => Keys(IsVowelOrMarked).Where(IsNarrowEnough).Except(LiteralKeys);

    /// <summary>Keys that leave open one kind of consonant as well.</summary>
    public IEnumerable<string> ConsonantKeys => MarkedConsonants
        .SelectMany(open => Keys(letter => IsVowelOrMarked(letter) || char.ToLowerInvariant(letter) == open))
        .Where(IsNarrowEnough)
        .Except(VowelKeys)
        .Except(LiteralKeys);

    /// <summary>
    /// Whether each typed word starts another word of <paramref name="name"/>. A name of two words or more also fits
    /// if it is what was typed but for a middle name, or with an initial for one.
    /// </summary>
    public bool Fits(string name) => Fits(name, Accents.Strip) || Fits(name, Accents.SpellOut);

    private static string[] Words(string text) =>
        [.. Word().Matches(text).Select(match => match.Value).Where(word => word.Any(char.IsLetterOrDigit))];

    private static bool IsVowelOrMarked(char letter) =>
        Vowels.Contains(char.ToLowerInvariant(letter))
        || letter is '\'' or '’'
        || Accents.Strip(letter) != $"{char.ToLowerInvariant(letter)}";

    private static bool IsNarrowEnough(string key) => key.Count(char.IsLetterOrDigit) >= 2;

    private static string Capitals(string word) => word.ToUpperInvariant();

    /// <summary>A Greek sigma has another form at the end of a word, which this may or may not be.</summary>
    private static string Capitalized(string word) =>
        $"{char.ToUpperInvariant(word[0])}{word[1..].ToLowerInvariant().TrimEnd('σ')}";

    /// <summary>As in van Dijk, McDonald and O'Brien.</summary>
    private static string WithParticle(string word) => Particle().Match(word).Groups switch
    {
        [{ Success: false }, ..] => Capitalized(word),
        [_, { Success: false }, ..] => word.ToLowerInvariant(),
        var parts => $"{Capitalized(parts[1].Value)}*{Capitalized(parts[2].Value)}",
    };

    private static bool Starts(string typed, string word) => FileSystemName.MatchesSimpleExpression($"{typed}*", word);

    /// <summary>The longest choose first, so that an initial does not take the word that a whole name needs.</summary>
    private static bool EachHasItsOwn(string[] seekers, string[] pool, Func<string, string, bool> suits)
    {
        var free = pool.ToList();
        return seekers.OrderByDescending(word => word.Length)
            .All(seeker => free.Find(word => suits(seeker, word)) is { } taken && free.Remove(taken));
    }

    [GeneratedRegex(@"[\p{L}\p{M}\p{N}*?'’]+")]
    private static partial Regex Word();

    [GeneratedRegex(
        "^(?:v[ao]n|de[lnr]?|d[aiu]|l[ae]|te[nr]|(ma?c|o|d(?=['’]))['’]?(.{3,}))$", RegexOptions.IgnoreCase)]
    private static partial Regex Particle();

    [GeneratedRegex(@"\*+")]
    private static partial Regex Stars();

    private bool Fits(string name, Func<string, string> fold)
    {
        var (typed, held) = (Array.ConvertAll(_words, Plain), Array.ConvertAll(Words(name), Plain));
        return EachHasItsOwn(typed, held, Starts)
            || (held.Count(word => word.Length > 1) >= 2 && EachHasItsOwn(held, typed, IsMeantBy));

        string Plain(string word) => string.Concat(fold(word).Where(letter => letter is not ('\'' or '’')));

        static bool IsMeantBy(string word, string typed) =>
            Starts(typed, word) || (word is [var one] && typed.StartsWith(one));
    }

    /// <summary>An archive may heed case, so each key comes in the ways that names are written, and as typed.</summary>
    private IEnumerable<string> Keys(Func<char, bool> isOpen)
    {
        (Func<string, string> Family, Func<string, string> Given)[] cases =
        [
            (Capitalized, Capitalized), (Capitals, Capitals), (Capitals, Capitalized), (WithParticle, Capitalized),
            (word => word, word => word),
        ];
        return cases.SelectMany(inCase =>
        {
            var apart = _orders.Select(order => string.Join('^', order.Select(Pattern)));

            // For a family name of several words, and for a name that is not split into its components.
            return apart.Append(string.Concat(_words.Take(2).Select(Pattern))).Select(key => Stars().Replace(key, "*"));

            string Pattern(string word, int index)
            {
                var written = index == 0 ? inCase.Family(word) : inCase.Given(word);
                return $"{string.Concat(written.Select(letter => isOpen(letter) ? '*' : letter))}*";
            }
        }).Distinct();
    }
}
