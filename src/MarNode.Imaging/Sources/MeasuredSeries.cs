using System.Text.RegularExpressions;
using MarNode.Dicom;

namespace MarNode.Imaging.Sources;

/// <summary>
/// Recognises series that software turns into numbers. It picks them by their labels, which a corrected copy shares,
/// and would then measure estimated tissue. The patterns read <see cref="Words"/>: "DS_CaScSeq" is "DS CA SC SEQ".
/// </summary>
public static partial class MeasuredSeries
{
    private const RegexOptions Spaced = RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture;

    /// <summary>"Without" is no denial: "CT heart without, calcium scoring" speaks of contrast.</summary>
    private const string WordNotDenied = @"\b (?<! \b(NO|NON|OHNE|SANS)\ )";

    /// <summary>The acromioclavicular joint, and the line between the brain's commissures.</summary>
    private const string AcNotAnatomy =
        @"AC\b (?! \ (JOINTS?|JN?TS?|GELENK\w*|GEWRICHT|LED|SHOULDERS?|SEPARATION|DISLOC\w*|LUX\w*|PC)\b )";

    private static readonly DicomTag[] Labels = [DicomTag.SeriesDescription, DicomTag.ProtocolName, DicomTag.ImageType];

    /// <summary>
    /// Null for an ordinary image; else the reason to leave its series alone, which holds no patient data.
    /// </summary>
    public static string? WhyLeftAlone(DicomDataset image)
    {
        var texts = Array.ConvertAll(Labels, tag => Words.Of(image, tag));
        var isNuclear = texts.Any(NuclearMedicine().IsMatch);
        return Labels.Zip(texts, (tag, words) => Purpose(words, isNuclear) is { } purpose
                ? $"it is a measured series, made for {purpose} (says its {tag.Keyword}), and software could measure "
                    + "a corrected copy by mistake"
                : null)
            .FirstOrDefault(reason => reason is not null);
    }

    private static string? Purpose(string words, bool isNuclear) => words switch
    {
        _ when CalciumScoring().IsMatch(words) => "calcium scoring",
        _ when AttenuationCorrection().IsMatch(words) => "attenuation correction",
        _ when isNuclear && BareAc().IsMatch(words) => "attenuation correction",
        _ when Perfusion().IsMatch(words) => "perfusion",
        _ when Densitometry().IsMatch(words) => "bone densitometry",
        _ => null,
    };

    [GeneratedRegex(
        WordNotDenied + """
        ( (CT|DS|FL)?CA\ ?SC(OR\w*|SEQ|SPI\w*)?
        | (C|CAC|CAL|CALC|SMART|KALK|[CK]AL[CZ]IUM|CARDIAC|HEART|CORONARY)\ ?SCOR\w*
        | V\ ?SCORE | (?<!VIRTUAL\ ) [CK]AL[CZ]IUM (?! \ (SUP|SUB|REMOV|MAP)) | \w*(KORONAR|CORONAR)KALK\w*
        | SCOR\w*\ (DE\ |DI\ |DEL\ )?C[AÁ]LCI\w* | CORONARY\ (ARTERY\ )?CALC\w*
        | (CT)?CACS? | CCS | AGATSTON | HEART\ ?BEAT\ ?CS | HBCS
        ) \b
        """,
        Spaced)]
    private static partial Regex CalciumScoring();

    [GeneratedRegex(
        WordNotDenied + $"""
        ( (LD)?CT\ ?(FOR\ )?{AcNotAnatomy} | CTAC(WB|MAP|LD)
        | AC\ ?(LD\ ?|LOW\ DOSE\ )?CT | ^AC$ | (AC|MU)\ ?MAP | Q\ AC
        | ATT(N|EN|ENUATION)?\ ?(COR\w*|MAP|CT) | (?<!(LOW|HIGH)\ ) AT+[EÉ]NUA(TION|TIE\w*|ZIONE|CI[OÓ]N|[CÇ][AÃ]O)
        | SCHW(Ä|AE|A)CHUNGSKORR\w*
        ) \b
        """,
        Spaced)]
    private static partial Regex AttenuationCorrection();

    /// <summary>Elsewhere than in nuclear medicine, it also stands for "avec contraste".</summary>
    [GeneratedRegex(WordNotDenied + AcNotAnatomy, Spaced)]
    private static partial Regex BareAc();

    [GeneratedRegex(@"\b(PET|SPECT|TEP|PETCT|SPECTCT|NM|FDG|PSMA|MPI|WB|WHOLE ?BODY|LD|LOW ?DOSE|E ?FOV|HD ?FOV)\b")]
    private static partial Regex NuclearMedicine();

    /// <summary>"Perf" also stands for a perforation.</summary>
    [GeneratedRegex(
        WordNotDenied + """
        ( \w* (?<!\bRE|HYPO|HYPER|MAL) PERFUS\w*
        | (?<!\b(BOWEL|R\ ?O|VISCUS|[EO]+SOPHAGEAL)\ ) (CT|BRAIN|NEURO|HEAD)?PERF
        | (NEURO|BODY|HEAD)?V?PCT | CTP | DYN\ ?(MULTI|SERIO) | (VOLUME|AXIAL|HELICAL)?SHUTTLE | JOG(\ ?(MODE|SCAN))?
        ) \b
        """,
        Spaced)]
    private static partial Regex Perfusion();

    [GeneratedRegex(WordNotDenied + @"( QCT | BMD | BONE\ (MINERAL|DENSIT\w*) | \w*DENSITOMETR\w* ) \b", Spaced)]
    private static partial Regex Densitometry();
}
