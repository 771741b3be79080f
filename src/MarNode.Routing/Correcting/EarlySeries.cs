using MarNode.Routing.Routes;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Correcting;

/// <summary>
/// One series, corrected into a cache before its job is due. Each round takes the files that are new, and the last few before
/// them. A slice's metal and its neighbours depend on the others, so a last round takes them all, once the series rests, and redoes
/// the slices for which either has changed.
/// </summary>
/// <param name="spool">Where its files are.</param>
/// <param name="disk">Where its cache goes.</param>
/// <param name="recipe">That of its job.</param>
/// <param name="fill">Runs a round. Returns whether it found metal, or null if it failed.</param>
internal sealed class EarlySeries(Spool spool, SpoolDisk disk, Recipe recipe, Func<CacheRequest, CancellationToken, Task<bool?>> fill)
    : IAsyncDisposable
{
    /// <summary>The cache holds four bytes for each pixel, and an image two.</summary>
    private const int CacheBytesPerImageByte = 2;

    /// <summary>So many slices of 0.5 mm hold those that lacked a neighbour in the round before, and their own neighbours.</summary>
    private const int Overlap = 10;

    private readonly HashSet<string> _seen = [];
    private readonly CancellationTokenSource _stopping = new();
    private Task _round = Task.CompletedTask;
    private DateTimeOffset? _unsettledSince;
    private bool _hasMetal;

    /// <summary>The cache, once a round has begun.</summary>
    public string? Folder { get; private set; }

    public bool IsBusy => !_round.IsCompleted;

    /// <summary>Starts a round, if one is needed and the disk has room to spare. The series rests after <paramref name="restingTime"/>.</summary>
    public void Advance(JobSources sources, DateTimeOffset now, TimeSpan restingTime)
    {
        var held = sources.Objects.FindAll(source => source is { File: not null, WhyNot: null });
        var fresh = held.FindAll(source => !sources.Derived.Contains(source.SopUid) && !_seen.Contains(source.File!));
        var isResting = _hasMetal && now - _unsettledSince >= restingTime;
        var round = fresh.Count > 0 ? held[Math.Max(held.IndexOf(fresh[0]) - Overlap, 0)..] : held;
        if ((fresh.Count == 0 && !isResting) || _stopping.IsCancellationRequested || !HasRoom(round, sources))
        {
            return;
        }

        _seen.UnionWith(fresh.Select(source => source.File!));
        _unsettledSince = round.Count < held.Count ? now : null;
        Folder ??= disk.NewCacheFolder();
        var files = round.ConvertAll(source => JobFile.Of(source, sources, spool));
        _round = RunAsync(new CacheRequest(recipe, files, Folder) { IsPart = round.Count < held.Count });
    }

    public void Stop() => _ = _stopping.CancelAsync();

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await _round;
        _stopping.Dispose();
        if (Folder is not null)
        {
            Spool.Discard(Folder);
        }
    }

    /// <summary>Spare is what the MAR series will not need, and what does not make retention remove files early.</summary>
    private bool HasRoom(List<JobSource> round, JobSources sources)
    {
        var space = disk.Measure();
        var bytes = CacheBytesPerImageByte * round.Sum(source => source.ImageBytes) + sources.Owed.Sum(source => source.ImageBytes);
        return space.SpareBytes - space.ReserveBytes >= bytes;
    }

    private async Task RunAsync(CacheRequest request)
    {
        if (await fill(request, _stopping.Token) is { } hasMetal)
        {
            _hasMetal |= hasMetal;
        }
        else
        {
            Stop();
        }
    }
}
