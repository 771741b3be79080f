using MarNode.Imaging.Outlines;
using MarNode.Imaging.Reformats;
using MarNode.Routing.Routes;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Correcting;

/// <summary>
/// Turns a series' files into derived files. It knows nothing of the ledger, so that it can run in a process of its own.
/// </summary>
internal interface ICorrectionRunner : IAsyncDisposable
{
    /// <summary>The progress at which the metal has been looked for. Images are written only beyond it.</summary>
    const double DetectionShare = 0.1;

    /// <summary>
    /// A result is final, even a failure; an exception is worth another try. <paramref name="progress"/> goes from 0 to 1.
    /// </summary>
    Task<CorrectionResult> CorrectAsync(CorrectionRequest request, Action<double> progress, CancellationToken cancellation);

    /// <summary>Gives way to every correction. Returns whether the slices have metal.</summary>
    Task<bool> FillCacheAsync(CacheRequest request, CancellationToken cancellation);
}

internal sealed record JobFile(string Path, string SopUid, bool IsAlreadyDerived)
{
    public static JobFile Of(JobSource source, JobSources sources, Spool spool) =>
        new(spool.PathOf(source.File!), source.SopUid, sources.Derived.Contains(source.SopUid));
}

/// <summary>Some slices of a series, to be corrected into a cache before their job is due.</summary>
internal sealed record CacheRequest(Recipe Recipe, IReadOnlyList<JobFile> Sources, string CacheFolder)
{
    /// <summary>Whether the node holds other slices of it too.</summary>
    public bool IsPart { get; init; }
}

internal sealed record CorrectionRequest(Recipe Recipe, IReadOnlyList<JobFile> Sources, string OutputFolder)
{
    public Urgency Urgency { get; init; }

    /// <summary>It holds the slices that were corrected before the job was due.</summary>
    public string? CacheFolder { get; init; }

    /// <summary>A derived series exists, so the new slices join it even if none has metal.</summary>
    public bool Continues { get; init; }

    public DerivedUids Uids { get; init; } = new();

    public OutlineFormat Outlines { get; init; }

    public IReadOnlyList<Reformat> Reformats { get; init; } = [];

    /// <summary>For reformats, the files of the images that earlier jobs made. Null if some are gone or damaged.</summary>
    public IReadOnlyList<string>? EarlierImages { get; init; }

    /// <inheritdoc cref="JobSources.EarlierSlices"/>
    public IReadOnlyList<JobSlice> EarlierSlices { get; init; } = [];

    /// <summary>It has failed before, and is kept away from other series.</summary>
    public bool IsSuspect { get; init; }
}
