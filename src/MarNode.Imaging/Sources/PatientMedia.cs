using MarNode.Dicom;

namespace MarNode.Imaging.Sources;

/// <summary>
/// Images as a patient brings them: a file, a folder, the DICOMDIR at the top of a CD, or a zip file.
/// </summary>
public sealed class PatientMedia : IDisposable
{
    private readonly DirectoryInfo? _unpacked;

    private PatientMedia(string path, DirectoryInfo? unpacked = null)
    {
        Path = System.IO.Path.GetFullPath(path);
        _unpacked = unpacked;
    }

    /// <summary>The file or folder that holds the images, until this is disposed.</summary>
    public string Path { get; }

    /// <summary>
    /// A DICOMDIR stands for its folder, since the names in it often differ in letter case from those on the disc. A
    /// zip file is unpacked into a temporary folder that only this account can read.
    /// </summary>
    /// <exception cref="InvalidDataException">It is a zip file that is damaged, encrypted or too large.</exception>
    public static PatientMedia Open(string path, CancellationToken cancellation)
    {
        // Pipes and devices have no length, and opening one may never return.
        if (!File.Exists(path) || new FileInfo(RealPath.Of(path)).Length == 0)
        {
            return new PatientMedia(path);
        }

        if (DicomFileMeta.IsDicom(path))
        {
            return new PatientMedia(IsDirectory(path) ? new FileInfo(path).DirectoryName! : path);
        }

        return ZippedMedia.IsZip(path) ? Unpack(path, cancellation) : new PatientMedia(path);
    }

    public void Dispose() => _unpacked?.Delete(recursive: true);

    private static bool IsDirectory(string path)
    {
        try
        {
            return DicomFile.OpenHeader(path, out _).Meta.SopClassUid == DicomUID.MediaStorageDirectoryStorage;
        }
        catch (DicomFormatException)
        {
            return false;
        }
    }

    private static PatientMedia Unpack(string zip, CancellationToken cancellation)
    {
        var temporary = Directory.CreateTempSubdirectory("marnode-");
        try
        {
            var folder = temporary.CreateSubdirectory(new FileInfo(zip).Name).FullName;
            ZippedMedia.Unpack(zip, folder, new DriveInfo(folder).AvailableFreeSpace, cancellation);
            return new PatientMedia(folder, temporary);
        }
        catch
        {
            temporary.Delete(recursive: true);
            throw;
        }
    }
}
