using MarNode.Dicom;

namespace MarNode.Imaging.Sources;

/// <summary>The DICOM files under a folder, series by series. They are known by their content, never by their names.</summary>
/// <param name="Series">In the order of their first paths.</param>
/// <param name="Unreadable">Damaged DICOM files, and files and folders that cannot be opened.</param>
public sealed record CtFolder(IReadOnlyList<SeriesFiles> Series, IReadOnlyList<SkippedFile> Unreadable)
{
    /// <exception cref="FileNotFoundException">There is no such file or folder.</exception>
    public static CtFolder Scan(string fileOrFolder)
    {
        if (!Path.Exists(fileOrFolder))
        {
            throw new FileNotFoundException($"There is no file or folder '{fileOrFolder}'.");
        }

        var unreadable = new List<SkippedFile>();
        var series = new SeriesGrouping();
        var pending = new Stack<string>([Path.GetFullPath(fileOrFolder)]);
        var visited = new HashSet<string>();
        while (pending.TryPop(out var path))
        {
            try
            {
                if (Directory.Exists(path))
                {
                    var entries = visited.Add(RealPath.Of(path)) ? Directory.GetFileSystemEntries(path) : [];
                    Array.ForEach([.. entries.OrderDescending(StringComparer.Ordinal)], pending.Push);
                }
                else if (ReadHeader(path) is { } header)
                {
                    series.Add(path, header);
                }
            }
            catch (Exception problem) when (problem is DicomFormatException or IOException or UnauthorizedAccessException)
            {
                unreadable.Add(new SkippedFile(path, problem.Message));
            }
        }

        return new CtFolder(series.Finish(), unreadable);
    }

    private static DicomDataset? ReadHeader(string path)
    {
        // Pipes and devices have no length, and opening one may never return.
        if (new FileInfo(RealPath.Of(path)).Length == 0 || !DicomFileMeta.IsDicom(path))
        {
            return null;
        }

        // A damaged file that still names its series stays in it, so that the series is not corrected with a slice missing.
        var file = DicomFile.OpenHeader(path, out var problem);
        if (problem is not null && !file.Dataset.Contains(DicomTag.SeriesInstanceUID))
        {
            throw new DicomFormatException(problem);
        }

        return file.Meta.SopClassUid == DicomUID.MediaStorageDirectoryStorage ? null : file.Dataset;
    }
}
