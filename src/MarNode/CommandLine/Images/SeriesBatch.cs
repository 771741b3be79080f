using MarNode.Imaging.Series;
using MarNode.Imaging.Sources;
using MarNode.Tomography;

namespace MarNode.CommandLine.Images;

/// <summary>The series under a file or folder, worked through one by one. A series that fails does not stop the others.</summary>
internal sealed class SeriesBatch
{
    private readonly string _root;
    private readonly int _threads;
    private readonly List<string> _problems;

    public SeriesBatch(PatientMedia media, string input, int threads)
    {
        var found = CtFolder.Scan(media.Path);
        _root = Directory.Exists(media.Path) ? media.Path : Path.GetDirectoryName(media.Path)!;
        (_threads, Series, _problems) = (threads, found.Series, [.. found.Unreadable.Select(Describe)]);
        if (Series.Count == 0)
        {
            ThrowIfAnyFailed();
            throw CommandException.Failure($"Found no DICOM file in '{input}'. Give a CT image or a folder that holds some.");
        }
    }

    public IReadOnlyList<SeriesFiles> Series { get; }

    public string Relative(string path) => Path.GetRelativePath(_root, path);

    /// <summary>The folder and description by which a person knows the series.</summary>
    public string Title(SeriesFiles series)
    {
        var place = series.Paths.Count == 1 ? Relative(series.Paths[0]) : Relative(Path.GetDirectoryName(series.Paths[0])!);
        return Terminal.Printable($"{(place == "." ? Path.GetFileName(Path.TrimEndingDirectorySeparator(_root)) : place)} \"{series.Description}\"");
    }

    public SeriesReport Run(SeriesFiles series, Func<SeriesJob, SeriesReport> work, Action<DerivedImage> store)
    {
        using var progress = new ProgressLine(Title(series));
        var report =
            work(new SeriesJob(series.Paths, store) { Loop = (count, body) => Loop(count, body), Progress = progress.Show });
        if (report.Outcome == SeriesOutcome.Failed)
        {
            _problems.AddRange(report.Skipped.Select(Describe));
        }

        return report;
    }

    public void Loop(int count, Action<int> body, CancellationToken cancellation = default) =>
        WorkLoops.On(_threads, cancellation)(count, body);

    public void ThrowIfAnyFailed()
    {
        if (_problems.Count > 0)
        {
            var others = _problems.Count > 1 ? $" {_problems.Count - 1} more cannot be read either." : "";
            throw CommandException.Failure($"{_problems[0]}.{others}\nReplace or remove such files, and run the command again.");
        }
    }

    private string Describe(SkippedFile file) => Terminal.Printable($"Cannot read {Relative(file.Path)}: {file.Reason.TrimEnd('.')}");
}
