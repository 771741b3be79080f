using MarNode.Imaging.Outlines;
using MarNode.Routing.Routes;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Correcting;

/// <summary>
/// Turns a series' files into derived files. It knows nothing of the ledger, so that it can run in a process of its own.
/// </summary>
internal interface ICorrectionRunner : IAsyncDisposable
{
    /// <summary>
    /// A result is final, even a failure; an exception is worth another try. <paramref name="progress"/> goes from 0 to 1.
    /// </summary>
    Task<CorrectionResult> RunAsync(CorrectionRequest request, Action<double> progress, CancellationToken cancellation);
}

internal sealed record SourceFile(string Path, string SopUid, bool IsAlreadyDerived);

internal sealed record CorrectionRequest(Recipe Recipe, IReadOnlyList<SourceFile> Sources, string OutputFolder)
{
    public Urgency Urgency { get; init; }

    /// <summary>It holds the slices that were corrected before the job was due.</summary>
    public string? CacheFolder { get; init; }

    /// <summary>Only fills the cache. The outcome says whether there was metal.</summary>
    public bool IsEarly { get; init; }

    /// <summary>A derived series exists, so the new slices join it even if none has metal.</summary>
    public bool Continues { get; init; }

    public DerivedUids Uids { get; init; } = new();

    /// <summary>Null gives the default name.</summary>
    public DerivedNames? Names { get; init; }

    public OutlineFormat Outlines { get; init; }

    /// <inheritdoc cref="JobSources.EarlierSlices"/>
    public IReadOnlyList<JobSlice> EarlierSlices { get; init; } = [];

    /// <summary>It has failed before, and is kept away from other series.</summary>
    public bool IsSuspect { get; init; }
}
