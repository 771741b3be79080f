using MarNode.Dicom;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Tests.Derived;

public class MultiEnergyTests
{
    [SkippableFact]
    public async Task Frame_gets_the_multi_energy_module_of_a_ct_image()
    {
        var image = Monoenergetic();
        foreach (var part in Acquisition())
        {
            var isModule = part.Tag == MultienergyCTXRaySourceSequence || part.Tag == MultienergyCTXRayDetectorSequence || part.Tag == MultienergyCTPathSequence;
            (isModule ? image : EnhancedScan.Shared(image)).Set(part);
        }

        var derived = Derive(image);

        Assert.Equal([90, 70, 50], derived.Select(Energy));
        Assert.Equal(("YES", @"DERIVED\SECONDARY\AXIAL\VMI"), (derived[1].GetString(MultienergyCTAcquisition), derived[1].GetString(ImageType)));
        var tubes = derived[1].GetItem(MultienergyCTAcquisitionSequence)!.GetSequence(CTXRayDetailsSequence);
        Assert.Equal([80, 140, null], tubes.Append(derived[1]).Select(item => item.GetInt32(KVP)));
        Assert.Empty(await Validator.ErrorsAsync(derived[1]));
    }

    [SkippableFact]
    public async Task Frame_whose_source_does_not_describe_its_acquisition_keeps_its_energy_and_promises_no_module()
    {
        var derived = Derive(Monoenergetic());

        Assert.Equal([90, 70, 50], derived.Select(Energy));
        Assert.Equal((null, @"DERIVED\SECONDARY\AXIAL\VMI"), (derived[1].GetString(MultienergyCTAcquisition), derived[1].GetString(ImageType)));
        Assert.Empty(await Validator.ErrorsAsync(derived[1]));
    }

    [SkippableTheory]
    [InlineData("VMI")]
    [InlineData("BLENDED")]
    public async Task Single_image_keeps_what_its_values_are_read_by(string kind)
    {
        var weighting = new DicomDataset().Set(CodeValue, "113097").Set(CodingSchemeDesignator, "DCM").Set(CodeMeaning, "Multi-energy proportional weighting");
        var image = Scan.Slice().Set(ImageType, "DERIVED", "PRIMARY", "AXIAL", kind).Set(MultienergyCTAcquisition, "YES")
            .Set(DerivationDescription, "Mischbild für 70 keV").Set(EnergyWeightingFactor, 0.5).Set(RescaleIntercept, -10)
            .SetSequence(DerivationCodeSequence, weighting)
            .SetSequence(MultienergyCTAcquisitionSequence, Acquisition());
        if (kind == "VMI")
        {
            image.SetSequence(MultienergyCTCharacteristicsSequence, new DicomDataset().Set(MonoenergeticEnergyEquivalent, 70));
        }

        var derived = Assert.Single(Derive(image));

        Assert.Equal($@"DERIVED\SECONDARY\AXIAL\{kind}", derived.GetString(ImageType));
        Assert.Equal(Energy(image), Energy(derived));
        Assert.EndsWith("; source: Mischbild für 70 keV", derived.GetString(DerivationDescription));
        Assert.Equal("113097", derived.GetItem(DerivationCodeSequence)?.GetString(CodeValue));
        var mapping = derived.GetItem(RealWorldValueMappingSequence)!;
        Assert.Equal((-10, "[hnsf'U]"), (mapping.GetInt32(RealWorldValueIntercept), mapping.GetItem(MeasurementUnitsCodeSequence)!.GetString(CodeValue)));
        Assert.Empty(await Validator.ErrorsAsync(derived));
    }

    private static double? Energy(DicomDataset image) => image.GetItem(MultienergyCTCharacteristicsSequence)?.GetDouble(MonoenergeticEnergyEquivalent);

    private static DicomDataset[] Derive(DicomDataset image)
    {
        using var scan = new Scan();
        scan.Add(image);
        return scan.Correct().Derived;
    }

    private static DicomDataset Monoenergetic()
    {
        var image = EnhancedScan.Create().Set(MultienergyCTAcquisition, "YES");
        foreach (var (index, groups) in EnhancedScan.PerFrame(image).Index())
        {
            groups.SetSequence(MultienergyCTCharacteristicsSequence, new DicomDataset().Set(MonoenergeticEnergyEquivalent, 50 + (20 * index)));
        }

        return image;
    }

    /// <summary>Two tubes at 80 and 140 kV, each with a detector of its own.</summary>
    private static DicomDataset Acquisition()
    {
        var acquisition = new DicomDataset();
        void ForBoth(DicomTag sequence, Func<DicomDataset, int, DicomDataset> fill) =>
            acquisition.SetSequence(sequence, fill(new DicomDataset(), 1), fill(new DicomDataset(), 2));

        ForBoth(MultienergyCTXRaySourceSequence, (item, path) => item.Set(XRaySourceIndex, path).Set(XRaySourceID, $"Tube {path}")
            .Set(MultienergySourceTechnique, "CONSTANT_SOURCE").Set(SourceStartDateTime, "20260101120000").Set(SourceEndDateTime, "20260101120010"));
        ForBoth(MultienergyCTXRayDetectorSequence, (item, path) => item.Set(XRayDetectorIndex, path).Set(XRayDetectorID, $"Detector {path}")
            .Set(MultienergyDetectorType, "INTEGRATING"));
        ForBoth(MultienergyCTPathSequence, (item, path) => item.Set(MultienergyCTPathIndex, path)
            .Set(ReferencedXRaySourceIndex, path).Set(ReferencedXRayDetectorIndex, path));
        ForBoth(CTExposureSequence, (item, path) => item.Set(ReferencedXRaySourceIndex, path).Set(ExposureTimeInms, 500)
            .Set(XRayTubeCurrentInmA, 400 / path).Set(ExposureInmAs, 200 / path).Set(ExposureModulationType, "NONE"));
        ForBoth(CTXRayDetailsSequence, (item, path) => item.Set(ReferencedPathIndex, path).Set(KVP, 20 + (60 * path))
            .Set(FocalSpots, 1.2).Set(FilterType, "FLAT").Set(FilterMaterial, "ALUMINUM"));
        ForBoth(CTAcquisitionDetailsSequence, (item, path) => item.Set(ReferencedPathIndex, path).Set(SingleCollimationWidth, 0.6)
            .Set(TotalCollimationWidth, 38.4).Set(TableHeight, 150).Set(GantryDetectorTilt, 0).Set(DataCollectionDiameter, 500));
        ForBoth(CTGeometrySequence, (item, path) => item.Set(ReferencedPathIndex, path).Set(DistanceSourceToDetector, 1080)
            .Set(DistanceSourceToDataCollectionCenter, 590));
        return acquisition;
    }
}
