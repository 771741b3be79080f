using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Correction.Measured;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Tomography;

namespace MarNode.Imaging.Projections;

/// <summary>Projections as DICOM Raw Data Storage (PS3.3 A.37), with the private block that docs/projection-data.md describes.</summary>
/// <param name="Header">The patient, study and series.</param>
/// <param name="Scan">The projections.</param>
public sealed record RawDataObject(DicomDataset Header, MeasuredScan Scan)
{
    private const ushort Group = 0x0077;
    private const string Creator = "MARNODE PROJECTIONS";
    private const ushort Version = 1;
    private const byte FirstBlock = 0x10;

    /// <summary>An element's length has 32 bits.</summary>
    private const long MaxBytes = uint.MaxValue - 3;

    private static readonly DicomTag[] SeriesAttributes =
    [
        DicomTag.SeriesInstanceUID, DicomTag.SOPInstanceUID, DicomTag.SeriesNumber, DicomTag.SeriesDescription,
        DicomTag.InstanceNumber, DicomTag.Modality, DicomTag.Manufacturer,
    ];

    private enum Element
    {
        Version = 0x01,
        Geometry = 0x02,
        Calibration = 0x03,
        LineIntegrals = 0x10,
    }

    /// <summary>Whether this is one of these objects, and not another vendor's Raw Data.</summary>
    public static bool IsOurs(DicomDataset header) => header.GetString(DicomTag.SOPClassUID) == DicomUID.RawDataStorage && FindBlock(header) is not null;

    /// <summary>Opens a file. The line integrals stay in it until they are read.</summary>
    /// <exception cref="ProjectionDataException">It is not one of these objects, or its block is not valid.</exception>
    /// <exception cref="DicomFormatException">The file is damaged.</exception>
    public static RawDataObject Open(string path)
    {
        var header = DicomFile.Open(path).Dataset;
        if (header.GetString(DicomTag.SOPClassUID) != DicomUID.RawDataStorage)
        {
            throw new ProjectionDataException("The file is DICOM but holds no projections. For CT images, use 'marnode correct'.");
        }

        var block = FindBlock(header) ?? throw new ProjectionDataException(
            "The file is another vendor's Raw Data, whose format is private. Export its line integrals as float32, and give them with --geometry.");

        // An implicit transfer syntax loses private VRs, so every value is read from its bytes.
        DicomBuffer? Find(Element element) => header[Tag(block, element)] is DicomValue { Buffer.Length: > 0 } value ? value.Buffer : null;
        DicomBuffer Value(Element element) => Find(element) ?? throw new ProjectionDataException($"The projection object lacks its element {Tag(block, element)}, {element}.");
        string Text(Element element) => Value(element).Length <= TextFile.MaxTableBytes
            ? Encoding.UTF8.GetString(Value(element).ToMemory().Span).TrimEnd('\0')
            : throw new ProjectionDataException($"The projection object's {element} is larger than {TextFile.MaxTableBytes >> 20} MB.");

        var version = Value(Element.Version).Length == sizeof(ushort) ? BinaryPrimitives.ReadUInt16LittleEndian(Value(Element.Version).ToMemory().Span) : 0;
        if (version != Version)
        {
            throw new ProjectionDataException($"The projection object has version {version}, and this release reads version {Version}. Use a later MarNode.");
        }

        var values = Value(Element.LineIntegrals);
        var scan = SinogramFile.Over(GeometryFile.Parse(Text(Element.Geometry)), values.Length, values.Read);
        var calibration = Find(Element.Calibration) is null ? null : CalibrationFile.Parse(Text(Element.Calibration));
        return new RawDataObject(header, scan with { Calibration = calibration });
    }

    /// <summary>The plain FBP of one slice of a file, counted from 1.</summary>
    public static CtSlice ReadSlice(string path, int? frame = null)
    {
        var (scan, slice) = (Open(path).Scan, (frame ?? 1) - 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)slice, (uint)scan.Protocol.Slices, nameof(frame));
        var one = scan with
        {
            Protocol = scan.Protocol with { Slices = 1, FirstSliceMm = scan.Protocol.PositionMm(slice) },
            Open = (_, bin) => scan.Open(slice / scan.Protocol.SlicesPerPart, bin),
        };
        Image? hu = null;
        new ScanReconstructor(one, pipeline: null, new MetalDetector())
            .Reconstruct(0, WorkLoops.OnThisThread, (_, made) => hu = made.Result.Hu);
        return new CtSlice(hu!);
    }

    /// <summary>A new object, whose UIDs follow from its contents and its patient.</summary>
    /// <param name="scan">The projections.</param>
    /// <param name="series">The patient and the description. With an empty study seed, the object is a study of its own.</param>
    public static RawDataObject Create(MeasuredScan scan, NewCtSeries series)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var (parts, partBytes) = SinogramFile.Parts(scan.Protocol);
        var bytes = new byte[partBytes];
        for (var part = 0; part < parts; part++)
        {
            SinogramFile.ReadPart(scan, part, bytes);
            hash.AppendData(bytes);
        }

        var data = $"{series.PatientId}\n{series.PatientName}\n{Convert.ToHexString(hash.GetHashAndReset())}";
        var calibration = scan.Calibration is null ? "" : CalibrationFile.Format(scan.Calibration);
        var seed = string.Join('\n', series.Seed, series.StudySeed, series.Description, data, GeometryFile.Format(scan.Protocol), calibration);
        var seeded = series with { Seed = seed, StudySeed = series.StudySeed is "" ? data : series.StudySeed };

        // An image of one pixel lends its header.
        var image = seeded.CreateSlice(new(new(1, 1, 1)), 0).Dataset;
        var header = new DicomDataset();
        PatientAndStudy.Copy(image, header);
        Array.ForEach(SeriesAttributes, tag => header.Set(image[tag]!));
        header.Set(DicomTag.PatientPosition, scan.Protocol.PatientPosition ?? header.GetString(DicomTag.PatientPosition) ?? "");
        return new RawDataObject(header.Set(DicomTag.SOPClassUID, DicomUID.RawDataStorage), scan);
    }

    /// <param name="path">The file.</param>
    /// <param name="created">The Content Date and Time, which this IOD requires.</param>
    public void Save(string path, DateTimeOffset created)
    {
        var protocol = Scan.Protocol;
        RequireRoom(protocol);
        var (parts, partBytes) = SinogramFile.Parts(protocol);
        var lineIntegrals = DicomBuffer.FromParts(parts, partBytes, part =>
        {
            var bytes = new byte[partBytes];
            SinogramFile.ReadPart(Scan, part, bytes);
            return bytes;
        });
        var dataset = Header.Clone()
            .Set(DicomTag.ContentDate, FormattableString.Invariant($"{created:yyyyMMdd}"))
            .Set(DicomTag.ContentTime, FormattableString.Invariant($"{created:HHmmss}"))
            .Set(DicomTag.CreatorVersionUID, DicomUID.Derive(Creator, $"{Version}"))
            .SetSequence(DicomTag.AcquisitionContextSequence)
            .Set(new DicomTag(Group, FirstBlock), DicomVR.LO, Creator)
            .Set(Tag(FirstBlock, Element.Version), DicomVR.US, Version)
            .Set(Tag(FirstBlock, Element.Geometry), DicomVR.UT, GeometryFile.Format(protocol))
            .Set(new DicomValue(Tag(FirstBlock, Element.LineIntegrals), DicomVR.OF, lineIntegrals));
        if (Scan.Calibration is { } calibration)
        {
            dataset.Set(Tag(FirstBlock, Element.Calibration), DicomVR.UT, CalibrationFile.Format(calibration));
        }

        new DicomFile(dataset).Save(path);
    }

    /// <exception cref="ProjectionDataException">The projections are too many for one object.</exception>
    internal static void RequireRoom(ScanProtocol protocol)
    {
        if (SinogramFile.Parts(protocol) is var (parts, bytes) && (long)parts * bytes > MaxBytes)
        {
            var advice = protocol.IsOneScan ? "Use 'marnode reconstruct' on the flat file, or keep fewer rows or views." : "Split the slices over several.";
            throw new ProjectionDataException($"One DICOM object holds less than 4 GB of projections. {advice}");
        }
    }

    private static DicomTag Tag(int block, Element element) => new(Group, (ushort)(block << 8 | (int)element));

    /// <summary>Software on the way may move a private block within its group (PS3.5 7.8.1).</summary>
    private static int? FindBlock(DicomDataset header) =>
        Enumerable.Range(FirstBlock, 0x100 - FirstBlock)
            .Cast<int?>()
            .FirstOrDefault(block => header.GetString(new DicomTag(Group, (ushort)block!.Value)) == Creator);
}
