using System.Security.Cryptography;
using System.Text;
using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Correction.Measured;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Imaging.Sources;
using MarNode.Tomography;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Projections;

/// <summary>The CT images of one projection object. It may serve many threads, and reads no clock, so a retry gives the same bytes.</summary>
public sealed class ReconstructedSeries
{
    private static readonly SeriesNaming Uncorrected = new("FBP", 500);

    private readonly DicomDataset _source;
    private readonly ScanProtocol _protocol;
    private readonly Pipeline? _pipeline;
    private readonly MetalDetector _detector;
    private readonly ScanReconstructor _reconstructor;

    /// <summary>Everything beside the source that decides the images; null for plain FBP.</summary>
    private readonly string? _settings;
    private readonly string _seed;

    /// <param name="source">The projections.</param>
    /// <param name="pipeline">The correction, or null for plain FBP.</param>
    /// <param name="detector">Finds the metal.</param>
    /// <exception cref="ProjectionDataException">The pipeline or the calibration does not suit the projections.</exception>
    public ReconstructedSeries(RawDataObject source, Pipeline? pipeline, MetalDetector detector)
    {
        _source = source.Header;
        _protocol = source.Scan.Protocol;
        _pipeline = pipeline;
        _detector = detector;
        _reconstructor = new ScanReconstructor(source.Scan, pipeline, detector);
        _settings = pipeline is null ? null : DerivedHeader.Settings(pipeline, detector);
        var calibration = source.Scan.Calibration is null ? "" : CalibrationFile.Format(source.Scan.Calibration);
        var identity = string.Join('\n', SeriesIdentity.Of(_source).Parts.Append(SeriesIdentity.DemographicsOf(_source)));
        _seed = string.Join('\n', identity, DicomImplementation.Version, _settings, _reconstructor.Kev, calibration);
    }

    public int Count => _protocol.Slices;

    /// <inheritdoc cref="Series.SeriesJob.Naming"/>
    internal Func<string, SeriesNaming> Naming { get; init; } = _ => SeriesNaming.Default;

    /// <summary>Whether an image was made by this class, corrected or not.</summary>
    public static bool Made(DicomDataset header) => header.GetString(Manufacturer) == Provenance.Product && header.Contains(DataCollectionDiameter);

    /// <summary>Throws what making a slice's image would, at a fraction of the cost.</summary>
    public void Check(int slice) => Check(slice / _protocol.SlicesPerPart, WorkLoops.OnThisThread);

    /// <summary>
    /// Works through every part of some series, given by their numbers. Single slices share the loop's threads, and
    /// a volume has them to itself.
    /// </summary>
    internal static void ForEachPart(
        IReadOnlyList<ReconstructedSeries?> all, WorkLoop loop, Action<int, int, WorkLoop> work)
    {
        var parts = all.SelectMany(
            (series, index) => Enumerable.Range(0, series?._protocol.Parts ?? 0).Select(part => (index, part)))
            .ToLookup(item => all[item.index]!._protocol.IsOneScan);
        var slices = parts[false].ToArray();
        loop(slices.Length, turn => work(slices[turn].index, slices[turn].part, WorkLoops.OnThisThread));
        foreach (var (index, part) in parts[true])
        {
            work(index, part, loop);
        }
    }

    /// <returns>How many slices the part has.</returns>
    /// <exception cref="ProjectionDataException">Its data cannot give a true image.</exception>
    internal int Check(int part, WorkLoop loop)
    {
        _reconstructor.Check(part, loop);
        return _protocol.SlicesPerPart;
    }

    /// <summary>Hands on each image of a part with its slice's number, from the loop's threads.</summary>
    internal void CreateImages(int part, WorkLoop loop, Action<int, DicomFile, ReconstructedSlice> take) =>
        _reconstructor.Reconstruct(part, loop, (slice, made) => take(slice, CreateImage(slice, made), made));

    private DicomFile CreateImage(int slice, ReconstructedSlice made)
    {
        var number = (Math.Clamp(_source.GetInt32(InstanceNumber) ?? 1, 1, 100_000) - 1) * Count + slice;
        var thicknessMm = _protocol.IsOneScan ? Math.Round(_protocol.Cone!.RowMmAtAxis, 4) : _protocol.SliceSpacingMm;
        var series = new NewCtSeries(_seed, "") { PatientName = "", PatientId = "", Kvp = _protocol.Kvp, SliceThicknessMm = thicknessMm };
        var image = series.CreateSlice(made.Result.Hu, number).Dataset;
        PatientAndStudy.Copy(_source, image);
        var naming = _settings is null ? Uncorrected : Naming(image.GetString(SeriesInstanceUID)!);
        PatientAxes.Place(image, _protocol, slice);
        image.Set(ConvolutionKernel, _protocol.Kernel.ToString().ToUpperInvariant())
            .Set(DataCollectionDiameter, Math.Round(ScanField.DiameterMm(_protocol.Geometry), 1))
            .Set(SeriesNumber, Math.Clamp(_source.GetInt32(SeriesNumber) ?? 0, 0, int.MaxValue / 2) + naming.NumberOffset)
            .SetBytes(SeriesDescription, DicomVR.LO, Description(naming));
        string[] comments = _pipeline is null ? [.. made.Warnings] : [DerivedHeader.Estimated, .. made.Warnings];
        if (comments.Length > 0)
        {
            image.Set(ImageComments, string.Join(' ', comments));
        }

        if (_pipeline is not null)
        {
            Label(image, Provenance.WhatRan(_pipeline, _detector, made.Result));
        }

        var pixels = Convert.ToHexString(SHA256.HashData(image.GetBytes(PixelData).Span));
        DicomTag[] identifying = [PatientID, PatientName, AccessionNumber, ImagePositionPatient, PixelSpacing];
        var identity = identifying.Select(tag => image.GetString(tag) ?? "");
        image.Set(SOPInstanceUID, DicomUID.Derive([_seed, _source.GetString(SOPInstanceUID) ?? "", pixels, .. identity]));
        return new DicomFile(image);
    }

    /// <summary>Plain FBP gets no such mark, so that it can still be corrected as an image.</summary>
    private void Label(DicomDataset image, string whatRan)
    {
        Provenance.Record(image, $"metal artifact reduction from projections: {whatRan}");
        image.Set(ImageType, "DERIVED", "SECONDARY", "AXIAL");
        if (_reconstructor.Kev is { } kev)
        {
            image.Set(ImageType, "DERIVED", "SECONDARY", "AXIAL", "VMI")
                .SetSequence(MultienergyCTCharacteristicsSequence, new DicomDataset().Set(MonoenergeticEnergyEquivalent, kev));
        }
    }

    private byte[] Description(SeriesNaming naming)
    {
        var energy = _reconstructor.Kev is { } kev ? $" {kev} keV" : "";
        return DerivedHeader.Description(_source, Encoding.ASCII.GetBytes($"{energy} {naming.Suffix}"));
    }
}
