using System.Runtime.InteropServices;
using MarNode.Dicom;
using MarNode.Imaging.Pixels;
using MarNode.Tomography;

namespace MarNode.Imaging.Derived;

/// <summary>Makes axial CT images, in whole HU on a signed 16-bit scale, that have no source image: simulated and reconstructed scans.</summary>
/// <param name="Seed">What the UIDs follow from. Different content needs a different seed.</param>
/// <param name="Description">The Series Description.</param>
public sealed record NewCtSeries(string Seed, string Description)
{
    internal static readonly PixelFormat Format =
        new(BitsAllocated: 16, BitsStored: 16, HighBit: 15, IsSigned: true, Slope: 1, Intercept: 0);

    public string PatientName { get; init; } = "Phantom^MarNode";

    public string PatientId { get; init; } = "PHANTOM";

    /// <summary>Series with the same study seed share their study and frame of reference.</summary>
    public string StudySeed { get; init; } = Seed;

    public int SeriesNumber { get; init; } = 1;

    /// <summary>Also the distance from slice to slice.</summary>
    public double SliceThicknessMm { get; init; } = 2;

    public double? Kvp { get; init; }

    public string ImageType { get; init; } = @"ORIGINAL\PRIMARY\AXIAL";

    /// <summary>Has the last word on each image's data set.</summary>
    public Action<DicomDataset>? Customize { get; init; }

    /// <summary>The slice at <paramref name="index"/>, counted from 0 towards the head.</summary>
    public DicomFile CreateSlice(Image hu, int index)
    {
        var image = new DicomDataset();
        PatientAndStudy.Complete(image, DicomTag.KVP, DicomTag.Laterality, DicomTag.PositionReferenceIndicator);
        image.Set(DicomTag.SpecificCharacterSet, "ISO_IR 192")
            .Set(DicomTag.SOPClassUID, DicomUID.CTImageStorage)
            .Set(DicomTag.SOPInstanceUID, DicomUID.Derive("image", Seed, $"{index}"))
            .Set(DicomTag.SeriesInstanceUID, DicomUID.Derive("series", Seed))
            .Set(DicomTag.StudyInstanceUID, DicomUID.Derive("study", StudySeed))
            .Set(DicomTag.FrameOfReferenceUID, DicomUID.Derive("frame of reference", StudySeed))
            .Set(DicomTag.PatientName, PatientName).Set(DicomTag.PatientID, PatientId).Set(DicomTag.PatientPosition, "HFS")
            .Set(DicomTag.Modality, "CT").Set(DicomTag.Manufacturer, Provenance.Product).Set(DicomTag.ImageType, ImageType)
            .Set(DicomTag.SeriesDescription, string.Concat(Description.EnumerateRunes().Take(64)))
            .Set(DicomTag.SeriesNumber, SeriesNumber).Set(DicomTag.AcquisitionNumber, 1).Set(DicomTag.InstanceNumber, index + 1)
            .Set(DicomTag.ImagePositionPatient, hu.Grid.XMm(0), hu.Grid.YMm(0), index * SliceThicknessMm)
            .Set(DicomTag.ImageOrientationPatient, 1, 0, 0, 0, 1, 0)
            .Set(DicomTag.SliceThickness, SliceThicknessMm).Set(DicomTag.PixelSpacing, hu.PixelMm, hu.PixelMm)
            .Set(DicomTag.Rows, hu.Height).Set(DicomTag.Columns, hu.Width)
            .Set(DicomTag.SamplesPerPixel, 1).Set(DicomTag.PhotometricInterpretation, "MONOCHROME2")
            .Set(DicomTag.RescaleIntercept, Format.Intercept).Set(DicomTag.RescaleSlope, Format.Slope).Set(DicomTag.RescaleType, "HU")
            .Set(DicomTag.WindowCenter, 40).Set(DicomTag.WindowWidth, 400);
        if (Kvp is { } kvp)
        {
            image.Set(DicomTag.KVP, kvp);
        }

        Format.SetPixelData(image, MemoryMarshal.AsBytes(Array.ConvertAll(hu.Pixels, pixel => (short)Format.FromHu(pixel)).AsSpan()).ToArray());
        Customize?.Invoke(image);
        return new DicomFile(image);
    }

    /// <summary>Writes 0001.dcm, 0002.dcm and so on, creating the folder, and returns their paths.</summary>
    public IReadOnlyList<string> Save(string folder, IEnumerable<Image> slices)
    {
        Directory.CreateDirectory(folder);
        var paths = new List<string>();
        foreach (var (index, hu) in slices.Index())
        {
            paths.Add(Path.Combine(folder, $"{index + 1:D4}.dcm"));
            CreateSlice(hu, index).Save(paths[^1]);
        }

        return paths;
    }
}
