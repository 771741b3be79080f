using System.CommandLine;
using MarNode.Correction.Measured;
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
    /// <param name="parsed">The command line.</param>
    /// <param name="savedFor">The patient, if the object is to be saved. A file too large for that is refused before it is read.</param>
    public RawDataObject Open(ParseResult parsed, (string Id, string Name)? savedFor = null)
    {
        var (path, geometry) = (Existing(parsed.GetRequiredValue(Input), "IN"), parsed.GetValue(Geometry));
        var calibration = parsed.GetValue(Calibration) is { } file ? Read(file, Calibration, CalibrationFile.Read) : null;
        if (IsRawDataObject(parsed))
        {
            var source = RawDataObject.Open(path);
            return geometry is null
                ? source with { Scan = source.Scan with { Calibration = calibration ?? source.Scan.Calibration } }
                : throw CommandException.Usage("A Raw Data object carries its own geometry. Leave out --geometry.");
        }

        var protocol = Read(geometry ?? throw CommandException.Usage("A float32 sinogram needs --geometry FILE, which says how it was measured."), Geometry, GeometryFile.Read);
        var name = string.Concat(Path.GetFileNameWithoutExtension(path).Where(letter => letter != '\\' && !char.IsControl(letter)));
        var scan = SinogramFile.Open(path, protocol) with { Calibration = calibration };
        if (savedFor is not null)
        {
            RawDataObject.RequireRoom(scan.Protocol);
        }

        var (id, patientName) = savedFor ?? ("PROJECTIONS", "");
        return RawDataObject.Create(scan, new NewCtSeries("", name) { PatientId = id, PatientName = patientName });
    }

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
