namespace MarNode.Dicom.Network;

/// <summary>Opens associations to other nodes.</summary>
public interface IDicomSender
{
    /// <summary>The most presentation contexts that one association can have (PS3.8 9.3.2.2).</summary>
    const int MaxContexts = 128;

    /// <summary>Proposes each context on its own. It succeeds even if the peer accepts none of them.</summary>
    /// <exception cref="DicomNetworkException">The peer cannot be reached, or rejects the association.</exception>
    Task<IDicomAssociation> ConnectAsync(
        DicomDestination destination, IReadOnlyCollection<DicomContext> contexts, CancellationToken cancellation);
}

/// <summary>
/// An open association, for one operation at a time. After any exception it is closed. Disposal releases it and never throws.
/// </summary>
public interface IDicomAssociation : IAsyncDisposable
{
    /// <summary>False also when the peer has hung up since the last operation.</summary>
    bool IsOpen { get; }

    bool Accepts(DicomContext context);

    Task<DicomStatus> EchoAsync(CancellationToken cancellation);

    /// <summary>
    /// Sends the rest of <paramref name="dataset"/> as it is, in the accepted context of the class and syntax of
    /// <paramref name="meta"/>.
    /// </summary>
    Task<DicomStatus> StoreAsync(DicomFileMeta meta, Stream dataset, CancellationToken cancellation);

    /// <summary>Needs <see cref="DicomContext.Commitment"/>.</summary>
    Task<DicomStatus> RequestCommitmentAsync(CommitmentRequest request, CancellationToken cancellation);

    /// <summary>
    /// The next report that the peer sent or sends on this association; null if none comes in time or the peer releases.
    /// </summary>
    Task<CommitmentReport?> WaitForCommitmentReportAsync(TimeSpan patience, CancellationToken cancellation);

    /// <summary>Needs <see cref="DicomContext.CommitmentReport"/>.</summary>
    Task<DicomStatus> ReportCommitmentAsync(CommitmentReport report, CancellationToken cancellation);

    /// <summary>
    /// Needs <see cref="DicomContext.Find"/>. The request is cancelled at <paramref name="limit"/> matches, and the association
    /// closed if the peer goes on regardless.
    /// </summary>
    Task<FindResult> FindAsync(DicomDataset identifier, int limit, CancellationToken cancellation) => throw new NotSupportedException();

    /// <summary>
    /// Needs <see cref="DicomContext.Move"/>. It waits without a time limit, as a peer may say nothing until it has sent all: the
    /// caller sees whether objects arrive, is told of each <paramref name="pending"/> response, and cancels.
    /// </summary>
    Task<RetrieveResult> MoveAsync(
        DicomDataset identifier, string moveDestination, Action pending, CancellationToken cancellation) =>
        throw new NotSupportedException();

    /// <summary>
    /// Needs <see cref="DicomContext.Get"/> and <see cref="DicomContext.Retrieved"/>. Each object is answered with success once
    /// <paramref name="store"/> has read it. An exception from there ends the association.
    /// </summary>
    Task<RetrieveResult> GetAsync(
        DicomDataset identifier, long maxObjectBytes, Func<DicomFileMeta, Stream, Task> store, CancellationToken cancellation) =>
        throw new NotSupportedException();
}
