namespace MarNode.Routing.Storage;

/// <summary>The database did not answer, or refused the work.</summary>
public sealed class LedgerException(Exception cause, bool mayHaveCommitted) : Exception(
    $"The ledger is unavailable: {cause.Message.ReplaceLineEndings(" ")}", cause)
{
    /// <summary>The failure came during the commit, so the change may be in the ledger all the same.</summary>
    internal bool MayHaveCommitted { get; } = mayHaveCommitted;
}
