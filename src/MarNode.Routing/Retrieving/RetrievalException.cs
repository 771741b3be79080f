namespace MarNode.Routing.Retrieving;

internal enum RetrievalFailure
{
    /// <summary>The archive cannot be reached, or is busy. A later try may succeed.</summary>
    Unavailable,

    /// <summary>It will not do what was asked until somebody changes a setting.</summary>
    Refused,

    /// <summary>The transfer began, and did not bring the whole series.</summary>
    CutShort,

    /// <summary>It has nothing that fits.</summary>
    NoMatch,

    /// <summary>What it has is not one study with CT.</summary>
    Unsuitable,
}

/// <summary>A search or a retrieval failed. The message names no patient, so it may be logged.</summary>
internal sealed class RetrievalException(RetrievalFailure kind, string message, Exception? cause = null) : Exception(message, cause)
{
    public RetrievalFailure Kind => kind;
}
