using MarNode.Correction;
using MarNode.Tomography;

namespace MarNode.Validation.Evaluating;

/// <summary>The series under a folder. Those of two folders are paired by their relative paths, and their slices by position.</summary>
internal sealed class CaseFolder
{
    public CaseFolder(string path)
    {
        Label = path;
        var series = SeriesReading.OpenAll(path);
        var root = Path.TrimEndingDirectorySeparator(Directory.Exists(path) ? Path.GetFullPath(path) : Path.GetDirectoryName(Path.GetFullPath(path))!);
        var files = Array.ConvertAll(series, slices => Path.GetRelativePath(root, slices[0].Path).Replace('\\', '/'));
        var folders = Array.ConvertAll(files, file => file[..Math.Max(0, file.LastIndexOf('/'))]);
        Cases = [.. series.Select((slices, index) => new Case(NameOf(index), folders[index], files[index], slices))];

        string NameOf(int index) => folders.Count(folders[index].Equals) > 1 ? files[index] : folders[index] is "" ? Path.GetFileName(root) : folders[index];
    }

    /// <summary>The path as it was given.</summary>
    public string Label { get; }

    public IReadOnlyList<Case> Cases { get; }

    /// <summary>The one series.</summary>
    public Case Only => Cases is [var one]
        ? one
        : throw new UnsuitableInputException($"'{Label}' holds {Cases.Count} CT series. Give the folder of one.");

    /// <summary>Refuses anything but one series with the slices of another folder's.</summary>
    public void RequireSameSlices(CaseFolder from)
    {
        var (wanted, own) = (from.Only.Slices, Only.Slices);
        var mismatch = own.Count != wanted.Count
            ? $"it has {own.Count} slices, not {wanted.Count}"
            : own.Zip(wanted, (a, b) => (Own: a.PositionMm, Wanted: b.PositionMm)).Index()
                .Where(mm => Math.Abs(mm.Item.Own - mm.Item.Wanted) > SeriesReading.SamePlaceMm)
                .Select(mm => $"slice {mm.Index + 1} lies at {mm.Item.Own:0.##} mm, not {mm.Item.Wanted:0.##} mm")
                .FirstOrDefault();
        if (mismatch is not null)
        {
            throw new UnsuitableInputException($"'{Label}' does not match '{from.Label}': {mismatch}.");
        }
    }

    /// <summary>The counterpart of a case from another folder, or null.</summary>
    public Case? Find(Case wanted, CaseFolder from)
    {
        if (Cases.Count == 1 && from.Cases.Count == 1)
        {
            return Cases[0];
        }

        var beside = Cases.Where(own => own.Folder == wanted.Folder).ToArray();
        var isAlone = from.Cases.Count(other => other.Folder == wanted.Folder) == 1;
        return Array.Find(beside, own => own.FirstFile == wanted.FirstFile) ?? (isAlone && beside is [var only] ? only : null);
    }

    /// <summary>The counterpart of a slice from another folder, or null.</summary>
    public CtSlice? Read(Case wanted, int index, CaseFolder from, ImageGrid grid)
    {
        if (Find(wanted, from) is not { } found || found.IndexOf(wanted, index) is not { } own)
        {
            return null;
        }

        var slice = found.Slices[own].ReadPixels();
        return SeriesReading.Mismatch(slice.Hu.Grid, grid) is { } mismatch
            ? throw Unpaired(wanted, index, from, mismatch)
            : slice;
    }

    public CtSlice ReadRequired(Case wanted, int index, CaseFolder from, ImageGrid grid) =>
        Read(wanted, index, from, grid) ?? throw Unpaired(wanted, index, from, $"is missing: it should lie at {wanted.Slices[index].PositionMm:0.##} mm, under the same relative path");

    private UnsuitableInputException Unpaired(Case wanted, int index, CaseFolder from, string why) =>
        new($"'{Label}' does not match '{from.Label}': slice {index + 1} of {wanted.Name} {why}.");
}
