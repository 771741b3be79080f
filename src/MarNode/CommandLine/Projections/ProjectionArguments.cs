using System.CommandLine;
using MarNode.Correction.Measured;
using MarNode.Correction.Spectral;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Imaging.Projections;

namespace MarNode.CommandLine.Projections;

/// <summary>The projections that <c>reconstruct</c> and <c>pack</c> take, and the files that describe them.</summary>
internal sealed class ProjectionArguments(string inputDescription)
{
    public Argument<string> Input { get; } = new("IN") { Description = inputDescription };

    public Option<string> Geometry { get; } = new("--geometry") { Description = "The JSON file that describes a float32 sinogram.", HelpName = "FILE" };

    public Option<string> Calibration { get; } = new("--calibration") { Description = "For two energies: a file from 'marnode calibrate'.", HelpName = "FILE" };

    public static string Existing(string path, string what) => File.Exists(path)
        ? path
        : throw CommandException.Usage(Directory.Exists(path) ? $"{what} must be a file, and '{path}' is a folder." : $"There is no file '{path}'. Check {what}.");

    public bool IsRawDataObject(ParseResult parsed) => DicomFileMeta.IsDicom(Existing(parsed.GetRequiredValue(Input), "IN"));

    /// <summary>A flat file becomes an object in memory.</summary>
    public RawDataObject Open(ParseResult parsed)
    {
        if (!IsRawDataObject(parsed))
        {
            return Wrap(parsed, OpenFlat(parsed), patientId: "PROJECTIONS", patientName: "");
        }

        var calibration = ReadCalibration(parsed);
        var source = RawDataObject.Open(parsed.GetRequiredValue(Input));
        return parsed.GetValue(Geometry) is null
            ? source with { Scan = source.Scan with { Calibration = calibration ?? source.Scan.Calibration } }
            : throw CommandException.Usage("A Raw Data object carries its own geometry. Leave out --geometry.");
    }

    /// <summary>The line integrals stay in the file until they are read.</summary>
    public MeasuredScan OpenFlat(ParseResult parsed)
    {
        var calibration = ReadCalibration(parsed);
        var geometry = parsed.GetValue(Geometry)
            ?? throw CommandException.Usage("A float32 sinogram needs --geometry FILE, which says how it was measured.");
        var protocol = Read(geometry, Geometry, GeometryFile.Read);
        return SinogramFile.Open(parsed.GetRequiredValue(Input), protocol) with { Calibration = calibration };
    }

    /// <summary>Reads the whole scan, since the object's UIDs follow from it. The series is named after the file.</summary>
    public RawDataObject Wrap(ParseResult parsed, MeasuredScan scan, string patientId, string patientName)
    {
        var file = Path.GetFileNameWithoutExtension(parsed.GetRequiredValue(Input));
        var name = string.Concat(file.Where(letter => letter != '\\' && !char.IsControl(letter)));
        return RawDataObject.Create(scan, new NewCtSeries("", name) { PatientId = patientId, PatientName = patientName });
    }

    private Calibration? ReadCalibration(ParseResult parsed) =>
        parsed.GetValue(Calibration) is { } file ? Read(file, Calibration, CalibrationFile.Read) : null;

    private static T Read<T>(string path, Option option, Func<string, T> read)
    {
        try
        {
            return read(Existing(path, option.Name));
        }
        catch (ProjectionDataException wrong)
        {
            throw CommandException.Usage($"{path}: {wrong.Message}");
        }
    }
}
