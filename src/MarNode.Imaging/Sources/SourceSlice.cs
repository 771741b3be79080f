using MarNode.Correction;
using MarNode.Dicom;

namespace MarNode.Imaging.Sources;

/// <summary>A CT image, or one frame of one, that can be corrected. It holds no pixels.</summary>
public sealed class SourceSlice
{
    private readonly Func<CtFile> _open;

    internal SourceSlice(string path, int? frame, DicomDataset image, Func<CtFile> open)
    {
        _open = open;
        Path = path;
        Frame = frame;
        SopInstanceUid = image.GetString(DicomTag.SOPInstanceUID) ?? "";
        InstanceNumber = image.GetInt32(DicomTag.InstanceNumber);
        SeriesNumber = image.GetInt32(DicomTag.SeriesNumber);
        AcquisitionNumber = image.GetInt32(DicomTag.AcquisitionNumber);
        TimePoint = image.GetInt32(DicomTag.TemporalPositionIdentifier);
        Identity = SeriesIdentity.Of(image);
        Demographics = SeriesIdentity.DemographicsOf(image);
        WhyMeasured = MeasuredSeries.WhyLeftAlone(image);
        Encoding = StatedEncoding.Of(image);
        Geometry = SliceGeometry.Of(image) ?? throw new ArgumentException("The image has no geometry.", nameof(image));
    }

    public string Path { get; }

    public string SopInstanceUid { get; }

    /// <summary>The frame of an enhanced image, counted from 1; null for a single-frame image.</summary>
    public int? Frame { get; }

    /// <summary>The source's; for a frame, one that is unique in its series.</summary>
    public int? InstanceNumber { get; internal set; }

    /// <summary>The distance along the slice's normal.</summary>
    public double PositionMm => Geometry.PositionMm;

    internal int? SeriesNumber { get; }

    internal int? AcquisitionNumber { get; }

    internal int? TimePoint { get; }

    internal SeriesIdentity Identity { get; }

    internal string Demographics { get; }

    /// <inheritdoc cref="MeasuredSeries.WhyLeftAlone"/>
    internal string? WhyMeasured { get; }

    internal StatedEncoding Encoding { get; }

    internal SliceGeometry Geometry { get; }

    /// <exception cref="DicomFormatException">The file is damaged.</exception>
    public CtSlice ReadPixels() => Open().Read(Frame).Pixels.Slice;

    internal CtFile Open() => _open();
}
