using System.Collections.Frozen;
using System.Globalization;

namespace MarNode.Routing.Retrieving;

/// <summary>
/// Takes the accents off letters. The program runs without ICU, and so without Unicode normalization.
/// </summary>
internal static class Accents
{
    /// <summary>Each word is a plain letter, and then its marked forms.</summary>
    private const string Families = """
        aàáâãäåāăąǎǟǡǻȁȃȧḁạảấầẩẫậắằẳẵặ bḃḅḇ cçćĉċčḉ dďḋḍḏḑḓđð eèéêëēĕėęěȅȇȩḕḗḙḛḝẹẻẽếềểễệ fḟ gĝğġģǧǵḡ
        hĥȟḣḥḧḩḫẖħ iìíîïĩīĭįǐȉȋḭḯỉịı jĵǰ kķǩḱḳḵ lĺļľḷḹḻḽł mḿṁṃ nñńņňǹṅṇṉṋ
        oòóôõöōŏőơǒǫǭȍȏȫȭȯȱṍṏṑṓọỏốồổỗộớờởỡợø pṕṗ rŕŗřȑȓṙṛṝṟ sśŝşšșṡṣṥṧṩ tţťțṫṭṯṱẗ
        uùúûüũūŭůűųưǔǖǘǚǜȕȗṳṵṷṹṻụủứừửữự vṽṿ wŵẁẃẅẇẉẘ xẋẍ yýÿŷȳẏẙỳỵỷỹ zźżžẑẓẕ αά εέ ηή ιΐίϊ οό σς υΰϋύ ωώ её
        """;

    private static readonly FrozenDictionary<char, char> Plain = Families
        .Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
        .SelectMany(family => family[1..].Select(marked => KeyValuePair.Create(marked, family[0])))
        .ToFrozenDictionary();

    /// <summary>In small letters, as a keyboard without accents writes it: Müller is muller.</summary>
    public static string Strip(string text) => string.Concat(text.Select(Strip));

    /// <summary>As a passport spells it: Müller is mueller.</summary>
    public static string SpellOut(string text) => string.Concat(text.Select(SpellOut));

    private static string SpellOut(char letter) => char.ToLowerInvariant(letter) switch
    {
        'ä' => "ae",
        'ö' or 'ø' => "oe",
        'ü' => "ue",
        'å' => "aa",
        _ => Strip(letter),
    };

    public static string Strip(char letter) => char.ToLowerInvariant(letter) switch
    {
        'ß' => "ss",
        'æ' => "ae",
        'œ' => "oe",
        'þ' => "th",
        'İ' => "i",
        var mark when char.GetUnicodeCategory(mark) == UnicodeCategory.NonSpacingMark => "",
        var small => $"{Plain.GetValueOrDefault(small, small)}",
    };
}
