using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Reformats;

/// <summary>
/// Turns the header of a corrected image into those of one reformat. It reads no clock, so a retry gives the same
/// bytes.
/// </summary>
internal sealed class ReformatHeader
{
    /// <summary>The outlines have the digits before.</summary>
    private const int FirstDigit = 3;

    /// <summary>
    /// What is true of one slice alone, or of its pixels and their scale. A viewer would shear the images by the tilt.
    /// </summary>
    private static readonly DicomTag[] OfOneSlice =
    [
        SliceLocation, PatientOrientation, GantryDetectorTilt, PixelAspectRatio, ImagesInAcquisition, StackID,
        InStackPositionNumber, SourceImageSequence, ReferencedImageSequence, XRayTubeCurrent, XRayTubeCurrentInmA,
        Exposure, ExposureInuAs, ExposureInmAs, CTDIvol, TablePosition, DataCollectionCenterPatient,
        ReconstructionTargetCenterPatient, PixelPaddingValue, PixelPaddingRangeLimit, RealWorldValueMappingSequence,
        ShutterShape, ShutterLeftVerticalEdge, ShutterRightVerticalEdge, ShutterUpperHorizontalEdge,
        ShutterLowerHorizontalEdge, CenterOfCircularShutter, RadiusOfCircularShutter, VerticesOfThePolygonalShutter,
    ];

    private readonly DicomDataset _shared;
    private readonly ReformatGrid _grid;

    /// <param name="job">What is asked for.</param>
    /// <param name="index">The reformat's place among the job's.</param>
    /// <param name="stack">The corrected images.</param>
    /// <param name="grid">The reformat's.</param>
    public ReformatHeader(ReformatJob job, int index, PlacedStack stack, ReformatGrid grid)
    {
        var headers = stack.Slices.Select(slice => DicomFile.OpenHeader(slice.Path).Dataset);
        var images = headers.Select(header =>
            (Uid: header.GetString(SOPInstanceUID)!, IsLossy: header.GetString(LossyImageCompression) == "01")).ToArray();
        var (reformat, image) = (job.Reformats[index], headers.ElementAt(images.Length / 2));
        var words = job.HasLateSlices ? $"{reformat.Words}, {images.Length} slices" : reformat.Words;
        var seriesUid = DicomUID.Derive([DicomImplementation.Version, $"{index}", words, .. images.Select(one => one.Uid)]);
        var number = image.GetInt32(SeriesNumber) ?? 0;
        var sourceThicknessMm = reformat.Plane == ReformatPlane.Axial
            ? stack.Slices.Max(slice => slice.Plane.ThicknessMm)
            : stack.PixelMm;
        Provenance.RecordReformat(image,
            $"{reformat.Words}, from the {images.Length} images of series {number} ({image.GetString(SeriesInstanceUID)})");
        _grid = grid;
        _shared = image
            .Remove(OfOneSlice)
            .Remove([.. image.Select(element => element.Tag)
                .Where(tag => tag.Group % 2 == 1 || tag.Group is >= 0x5000 and < 0x6100)])
            .Set(SeriesInstanceUID, seriesUid)
            .Set(SeriesNumber, SeriesNaming.NumberBeside(number, FirstDigit + index))
            .SetBytes(SeriesDescription, DicomVR.LO, Description(image, job.Naming, words))
            .Set(ImageOrientationPatient, [.. Numbers(grid.Right), .. Numbers(grid.Down)])
            .Set(PixelSpacing, Number(grid.PixelMm), Number(grid.PixelMm))
            .Set(SliceThickness, Math.Round(Math.Max(reformat.ThicknessMm, sourceThicknessMm), 4))
            .Set(SpacingBetweenSlices, reformat.ThicknessMm)
            .Set(Rows, grid.Rows).Set(Columns, grid.Columns)
            .Set(RescaleSlope, NewCtSeries.Format.Slope).Set(RescaleIntercept, NewCtSeries.Format.Intercept);
        PatientAndStudy.Complete(_shared, PositionReferenceIndicator, PatientPosition, Manufacturer, KVP, AcquisitionNumber);

        // Viewers would else choose a window by the first image, which shows air.
        if (_shared.GetDoubles(WindowWidth) is [] && !_shared.Contains(VOILUTSequence))
        {
            _shared.Set(WindowCenter, 40).Set(WindowWidth, 400);
        }

        if (Array.Exists(images, one => one.IsLossy))
        {
            _shared.Set(LossyImageCompression, "01");
        }
    }

    public DicomFile Create(int index, short[] hu)
    {
        var image = _shared.Clone();
        image.Set(SOPInstanceUID, Reformatter.ImageUid(image.GetString(SeriesInstanceUID)!, index + 1))
            .Set(InstanceNumber, index + 1)
            .Set(ImagePositionPatient, Numbers(_grid.At(index, 0, 0)));
        NewCtSeries.Format.SetPixelData(image, MemoryMarshal.AsBytes(hu.AsSpan()).ToArray());
        EnergyLabels.AddValueMapping(image);
        return new DicomFile(image);
    }

    private static double Number(float value) => (double)(decimal)value;

    private static double[] Numbers(Vector3 vector) => [Number(vector.X), Number(vector.Y), Number(vector.Z)];

    /// <summary>A long description loses some of the source's words, and never the mark of a corrected series.</summary>
    private static byte[] Description(DicomDataset image, SeriesNaming naming, string words)
    {
        var (corrected, mark) =
            (image.GetBytes(SeriesDescription).Span.TrimEnd(" \0"u8).ToArray(), Encoding.ASCII.GetBytes(naming.Suffix));
        var unmarked = corrected.AsSpan().EndsWith(mark) ? corrected[..^mark.Length] : corrected;
        var source = image.Clone().SetBytes(SeriesDescription, DicomVR.LO, unmarked);
        return DerivedHeader.Description(source,
            Encoding.ASCII.GetBytes($" {string.Concat(naming.Suffix.Take(30))} {words}"));
    }
}
