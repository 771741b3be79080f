using MarNode.Dicom;
using MarNode.Imaging.Derived;

namespace MarNode.CommandLine.Phantoms;

/// <summary>Where <c>simulate</c> writes.</summary>
internal sealed record SimulationFolder(string Scan, string Truth, string Projections)
{
    private static readonly string PhantomId = new NewCtSeries("", "").PatientId;
    private static readonly string[] ProjectionFiles = ["projections.f32", "projections.dcm", "geometry.json", "step-wedge.csv", "calibration.json"];

    /// <summary>Creates the folders. An earlier simulation there is removed, since its slices would mix with the new ones; anything else is refused.</summary>
    public static SimulationFolder Prepare(string root)
    {
        if (root.Length == 0 || File.Exists(root))
        {
            throw CommandException.Usage($"OUT must be a folder, and '{root}' is not one.");
        }

        var folder = new SimulationFolder(Path.Combine(root, "scan"), Path.Combine(root, "truth"), Path.Combine(root, "projections"));
        var (images, projections) = (Entries(folder.Scan).Concat(Entries(folder.Truth)).ToArray(), Entries(folder.Projections));
        if ((images.Length == 0 ? projections.FirstOrDefault() : Array.Find(images, path => !IsSimulated(path))) is { } foreign)
        {
            throw CommandException.Usage($"'{foreign}' is not from an earlier simulation, so it is not replaced. Give another OUT.");
        }

        Array.ForEach([.. images, .. projections.Where(path => ProjectionFiles.Contains(Path.GetFileName(path)))], File.Delete);
        Array.ForEach([folder.Scan, folder.Truth, folder.Projections], path => Directory.CreateDirectory(path));
        return folder;
    }

    private static string[] Entries(string folder) => Directory.Exists(folder) ? Directory.GetFileSystemEntries(folder) : [];

    private static bool IsSimulated(string path)
    {
        try
        {
            return File.Exists(path) && DicomFile.OpenHeader(path).Dataset is var header
                && header.GetString(DicomTag.PatientID) == PhantomId && header.GetString(DicomTag.SeriesDescription)?.StartsWith("Simulated ", StringComparison.Ordinal) == true;
        }
        catch (DicomFormatException)
        {
            return false;
        }
    }
}
