namespace MarNode.Dicom.Network;

/// <summary>The failures that a caller may want to tell apart.</summary>
public enum DicomNetworkFailure
{
    Other,

    /// <summary>One end answered the other with A-ASSOCIATE-RJ.</summary>
    AssociationRejected,

    /// <summary>The listener closed a connection from an address that it does not allow.</summary>
    AddressNotAllowed,

    /// <summary>A data set passes the size limit. Its association goes on, and can carry a status.</summary>
    ObjectTooLarge,
}

/// <summary>An association could not be made, or ended before its work was done. It cannot be used again.</summary>
public sealed class DicomNetworkException(string message, Exception? cause = null) : Exception(message, cause)
{
    public DicomNetworkFailure Kind { get; internal init; }
}
