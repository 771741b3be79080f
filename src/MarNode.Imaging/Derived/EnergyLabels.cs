using System.Text;
using System.Text.RegularExpressions;
using MarNode.Dicom;
using MarNode.Imaging.Pixels;
using MarNode.Imaging.Sources;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Derived;

/// <summary>HU depend on the energy, so what a multi-energy source says about its values stays in the derived image.</summary>
internal static partial class EnergyLabels
{
    /// <summary>Multi-energy proportional weighting (PS3.16), which gives Energy Weighting Factor its meaning.</summary>
    private const string ProportionalWeighting = "113097";

    /// <summary>The values of Image Type from the fourth on (PS3.3 C.8.2.1.1.1).</summary>
    public static string[] ImageTypeValues(DicomDataset source)
    {
        var further = source.GetStrings(ImageType).Skip(3).Where(value => value is not ("" or "NONE") && Ascii.IsValid(value)).ToArray();
        var labels = further.Where(value => Energy().IsMatch(value));
        string[] values = [.. (MultiEnergy.IsMonoenergetic(source) ? labels.Prepend("VMI") : labels).Distinct(StringComparer.OrdinalIgnoreCase)];

        // A multi-energy image must have a fourth value, whatever its maker chose.
        return values.Length == 0 && MultiEnergy.IsAcquisition(source) ? [further.FirstOrDefault("NONE")] : values;
    }

    /// <summary>The source's Derivation Description as it was encoded, if it may name the energy; else nothing.</summary>
    public static ReadOnlyMemory<byte> Derivation(DicomDataset source) =>
        MultiEnergy.IsDeclared(source) || Energy().IsMatch(source.GetString(DerivationDescription) ?? "")
            ? source.GetBytes(DerivationDescription).TrimEnd(" \0"u8)
            : default;

    /// <summary>Removes the codes of the source's making, but for the one that its values cannot be read without.</summary>
    public static void KeepWeightingCode(DicomDataset image)
    {
        var weighting = image.GetSequence(DerivationCodeSequence).FirstOrDefault(code => code.GetString(CodeValue) == ProportionalWeighting);
        image.Remove(DerivationCodeSequence);
        if (weighting is not null)
        {
            image.SetSequence(DerivationCodeSequence, weighting);
        }
    }

    /// <summary>A multi-energy image must state its unit in a Real World Value Mapping (PS3.3 A.3.3.1).</summary>
    public static void AddValueMapping(DicomDataset image)
    {
        if (!MultiEnergy.IsDeclared(image) || image.GetItem(RealWorldValueMappingSequence) is not null)
        {
            return;
        }

        var format = PixelFormat.Of(image);
        var storedVR = format.IsSigned ? DicomVR.SS : DicomVR.US;
        var unit = new DicomDataset().Set(CodeValue, "[hnsf'U]").Set(CodingSchemeDesignator, "UCUM").Set(CodeMeaning, "Hounsfield unit");
        var mapping = new DicomDataset()
            .Set(LUTLabel, "HU")
            .Set(LUTExplanation, "CT number")
            .SetSequence(MeasurementUnitsCodeSequence, unit)
            .Set(RealWorldValueFirstValueMapped, storedVR, format.Lowest)
            .Set(RealWorldValueLastValueMapped, storedVR, format.Highest)
            .Set(RealWorldValueIntercept, format.Intercept)
            .Set(RealWorldValueSlope, format.Slope);
        image.SetSequence(RealWorldValueMappingSequence, mapping);
    }

    [GeneratedRegex("VMI|KEV|MONO|ENERGY|VNC", RegexOptions.IgnoreCase)]
    private static partial Regex Energy();
}
