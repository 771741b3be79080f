using MarNode.Dicom;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Sources;

/// <summary>The attributes that describe a multi-energy acquisition (PS3.3 C.8.2.2, C.8.15.4).</summary>
internal static class MultiEnergy
{
    /// <summary>What a CT image must hold in its Multi-energy CT Acquisition Sequence.</summary>
    private static readonly DicomTag[] Acquisition =
    [
        MultienergyCTXRaySourceSequence, MultienergyCTXRayDetectorSequence, MultienergyCTPathSequence,
        CTExposureSequence, CTXRayDetailsSequence, CTAcquisitionDetailsSequence, CTGeometrySequence,
    ];

    public static bool IsAcquisition(DicomDataset image) => image.GetString(MultienergyCTAcquisition)?.ToUpperInvariant() == "YES";

    public static bool IsMonoenergetic(DicomDataset image) =>
        image.GetStrings(ImageType).Contains("VMI", StringComparer.OrdinalIgnoreCase)
        || image.GetItem(MultienergyCTCharacteristicsSequence)?.GetDouble(MonoenergeticEnergyEquivalent) is not null;

    public static bool IsDeclared(DicomDataset image) => IsAcquisition(image) || IsMonoenergetic(image);

    /// <summary>Gathers what an enhanced image spreads over a module and four functional groups.</summary>
    /// <param name="image">A flattened frame.</param>
    /// <param name="groups">Its functional groups, the shared ones included.</param>
    public static void GatherAcquisition(DicomDataset image, DicomDataset groups)
    {
        if (!IsAcquisition(image) || image.Contains(MultienergyCTAcquisitionSequence))
        {
            return;
        }

        var parts = Array.ConvertAll(Acquisition, tag => groups[tag] ?? image[tag]);
        if (!parts.All(part => part is DicomSequence { Items.Count: > 0 }))
        {
            // YES would promise a module that the source cannot fill. The energy and the VMI label do not depend on it.
            image.Remove(MultienergyCTAcquisition);
            return;
        }

        var acquisition = new DicomDataset();
        foreach (var part in parts.Append(image[MultienergyAcquisitionDescription]).OfType<DicomElement>())
        {
            acquisition.Set(part);
            image.Remove(part.Tag);
        }

        // KVP is empty where the sequence gives one for each path (C.8.2.1).
        image.SetSequence(MultienergyCTAcquisitionSequence, acquisition).Set(KVP, "");
    }
}
