using MarNode.Dicom;

namespace MarNode.Routing.Retrieving;

/// <summary>A destination as a source of series, whichever protocol reaches it. Failures throw <see cref="RetrievalException"/>.</summary>
internal interface IArchive : IAsyncDisposable
{
    /// <summary>What to check if a retrieval brings nothing at all. Empty if there is no usual cause.</summary>
    string Advice { get; }

    /// <summary>Whether its protocol can ask for <see cref="Query.IsFuzzy"/>.</summary>
    bool OffersFuzzyMatching { get; }

    Task<QueryAnswer> FindAsync(Query query, CancellationToken cancellation);

    /// <summary>Has the archive send a series. Only a look at what has arrived tells whether that is all of it.</summary>
    Task<RetrievalReport> RetrieveAsync(string studyUid, string seriesUid, IRetrievalTarget target, CancellationToken cancellation);
}

/// <summary>Where the objects of a retrieval go.</summary>
internal interface IRetrievalTarget
{
    long MaxObjectBytes { get; }

    /// <summary>Returns once the object is on stable storage.</summary>
    Task StoreAsync(DicomFileMeta meta, Stream dataset, CancellationToken cancellation);

    /// <summary>Returns once no node has received an object of the series for this long.</summary>
    Task UntilSilentAsync(TimeSpan time, CancellationToken cancellation);
}

/// <summary>The archive's own account of a retrieval that ran to its end.</summary>
/// <param name="Objects">How many it meant to send. Zero if it did not say.</param>
/// <param name="Trouble">Null if it reported success.</param>
internal sealed record RetrievalReport(int Objects, string? Trouble)
{
    /// <summary>Whether objects may still follow, as they do from an archive that queues them and answers at once.</summary>
    public bool MayContinue { get; init; }
}
