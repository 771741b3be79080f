using System.Text;

namespace MarNode.Routing.Storage;

/// <summary>
/// Brings a stored text and a typed one to the same form. The program runs without ICU, so it cannot ask for Unicode's
/// decompositions. The table has those of the Latin alphabets, of modern Greek and of Cyrillic.
/// </summary>
internal static class SearchSpelling
{
    private static readonly (string Plain, string Marked)[] Letters =
    [
        ("a", "àáâãäåāăąǎǟǡǻȁȃȧḁạảấầẩẫậắằẳẵặ"), ("b", "ḃḅḇ"), ("c", "çćĉċčḉ"), ("d", "ďḋḍḏḑḓđð"),
        ("e", "èéêëēĕėęěȅȇȩḕḗḙḛḝẹẻẽếềểễệ"), ("f", "ḟ"), ("g", "ĝğġģǧǵḡ"), ("h", "ĥȟḣḥḧḩḫẖħ"),
        ("i", "ìíîïĩīĭįǐȉȋḭḯỉịıİ"), ("j", "ĵǰ"), ("k", "ķǩḱḳḵ"), ("l", "ĺļľḷḹḻḽłŀ"), ("m", "ḿṁṃ"),
        ("n", "ñńņňǹṅṇṉṋ"), ("o", "òóôõöōŏőơǒǫǭȍȏȫȭȯȱṍṏṑṓọỏốồổỗộớờởỡợøǿ"), ("p", "ṕṗ"), ("r", "ŕŗřȑȓṙṛṝṟ"),
        ("s", "śŝşšșṡṣṥṧṩſ"), ("t", "ţťțṫṭṯṱẗŧ"), ("u", "ùúûüũūŭůűųưǔǖǘǚǜȕȗṳṵṷṹṻụủứừửữự"), ("v", "ṽṿ"),
        ("w", "ŵẁẃẅẇẉẘ"), ("x", "ẋẍ"), ("y", "ýÿŷȳẏẙỳỵỷỹ"), ("z", "źżžẑẓẕ"), ("α", "ά"), ("ε", "έ"), ("η", "ή"),
        ("ι", "ΐίϊ"), ("ο", "ό"), ("σ", "ς"), ("υ", "ΰϋύ"), ("ω", "ώ"), ("г", "ѓ"), ("е", "ѐё"), ("и", "йѝ"),
        ("к", "ќ"), ("у", "ў"), ("і", "ї"), ("ae", "æǣǽ"), ("oe", "œ"), ("ss", "ßẞ"), ("th", "þ"), ("ij", "ĳ"),
        ("'", "‘’ʼ´`"),
    ];

    private static readonly Dictionary<int, string> Plain = ByLetter();

    /// <summary>How systems that keep to ASCII write German and Nordic names.</summary>
    private static readonly (string Letter, string Pair)[] Digraphs =
        [("ä", "ae"), ("ö", "oe"), ("ü", "ue"), ("ø", "oe"), ("å", "aa"), ("\u0308", "e")];

    /// <summary>In lower case, and without accents.</summary>
    public static string Fold(string text)
    {
        var folded = new StringBuilder(text.Length);
        foreach (var letter in text.ToLowerInvariant().Where(letter => letter is < '\u0300' or > '\u036F'))
        {
            folded.Append(Plain.GetValueOrDefault(letter) ?? letter.ToString());
        }

        return folded.ToString();
    }

    /// <summary>The folded forms of a name: Müller is muller and mueller, and O'Neill is o'neill and oneill.</summary>
    public static IEnumerable<string> OfName(string name)
    {
        var spelt = Digraphs.Aggregate(
            name.ToLowerInvariant(), (text, digraph) => text.Replace(digraph.Letter, digraph.Pair));
        string[] forms = [Fold(name), Fold(spelt)];
        return forms.Concat(forms.Select(form => form.Replace("'", ""))).Distinct();
    }

    /// <summary>The first series waits for this, so it uses only code that is compiled ahead of time.</summary>
    private static Dictionary<int, string> ByLetter()
    {
        Dictionary<int, string> table = [];
        foreach (var (plain, marked) in Letters)
        {
            foreach (var letter in marked)
            {
                table.Add(letter, plain);
            }
        }

        return table;
    }
}
