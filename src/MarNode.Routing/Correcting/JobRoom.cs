using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Correcting;

/// <summary>
/// Keeps a job's images out of the disk's reserve, on which senders and the ledger depend. Whether it has any to make shows only once
/// metal is found, so a series without metal needs no room.
/// </summary>
internal sealed class JobRoom(SpoolDisk disk, Job job) : IDisposable
{
    private readonly CancellationTokenSource _lacking = new();
    private long _bytes = job.NeedsBytes ?? 0;
    private string? _folder;
    private bool _hasBegun;

    /// <summary>From 0 to 1.</summary>
    public double Progress { get; private set; }

    public CancellationToken Lacking => _lacking.Token;

    /// <summary>A job that has lacked room before does not begin again until there is enough.</summary>
    public void Watch(JobSources sources, string outputFolder)
    {
        _folder = outputFolder;
        _bytes = Math.Max(_bytes, sources.Owed.Sum(source => source.ImageBytes));
        Require(job.NeedsBytes is null ? 0 : _bytes);
    }

    public void Report(double progress)
    {
        Progress = progress;
        var begins = !_hasBegun && progress > ICorrectionRunner.DetectionShare;
        _hasBegun |= begins;
        Require(begins ? _bytes - WrittenBytes() : 0);
    }

    /// <summary>The room to wait for. Null if the disk is not why the job has ended.</summary>
    public long? BytesLacked() =>
        _lacking.IsCancellationRequested || disk.Measure().IsLow ? Math.Max(_bytes, WrittenBytes() * 5 / 4) : null;

    public void Dispose() => _lacking.Dispose();

    private void Require(long bytes)
    {
        if (!_lacking.IsCancellationRequested && disk.MakeRoom(bytes).SpareBytes < bytes)
        {
            _ = _lacking.CancelAsync();
        }
    }

    private long WrittenBytes() => Directory.Exists(_folder) ? new DirectoryInfo(_folder).EnumerateFiles().Sum(file => file.Length) : 0;
}
