using System.Net;

namespace MarNode.Dicom.Network;

/// <summary>Who is at the other end of an incoming association. The titles are empty until it has asked for one.</summary>
public sealed record DicomPeer(string CallingAeTitle, string CalledAeTitle, IPAddress Address)
{
    /// <summary>Who asked for the object at hand by C-MOVE, if its sender says so (PS3.7 9.1.1.1.6).</summary>
    public string? MoveOriginatorAeTitle { get; init; }
}

/// <summary>What an application does with the requests that reach it. Associations call it concurrently.</summary>
public interface IDicomReceiver
{
    /// <summary>
    /// Takes one object. <paramref name="dataset"/> is read asynchronously, and throws <see cref="DicomNetworkException"/> unless
    /// the object arrives whole and within the size limit. What is left unread is dropped. An exception is answered with A700.
    /// </summary>
    Task<DicomStatus> StoreAsync(DicomPeer peer, DicomFileMeta meta, Stream dataset, CancellationToken cancellation);

    /// <summary>
    /// Takes a request for commitment. The report follows the response, so this must return without waiting for
    /// <paramref name="reply"/>.
    /// </summary>
    Task<DicomStatus> RequestCommitmentAsync(DicomPeer peer, CommitmentRequest request, ICommitmentReplyChannel reply, CancellationToken cancellation) =>
        Task.FromResult(DicomStatus.UnrecognizedOperation);

    /// <summary>Takes a peer's answer to an earlier request for commitment.</summary>
    Task<DicomStatus> ReportCommitmentAsync(DicomPeer peer, CommitmentReport report, CancellationToken cancellation) =>
        Task.FromResult(DicomStatus.UnrecognizedOperation);

    /// <summary>
    /// Called once for each connection that was more than a probe of the port. The failure is null after an orderly release.
    /// </summary>
    void ConnectionEnded(DicomPeer peer, DicomNetworkException? failure)
    {
    }
}
