namespace MarNode.Dicom.Network;

/// <summary>An association could not be made, or ended before its work was done. It cannot be used again.</summary>
public sealed class DicomNetworkException(string message, Exception? cause = null) : Exception(message, cause);
