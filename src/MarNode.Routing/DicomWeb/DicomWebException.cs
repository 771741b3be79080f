namespace MarNode.Routing.DicomWeb;

/// <summary>A DICOMweb service gave no usable answer. The message holds nothing of a request's path, so it may be logged.</summary>
internal sealed class DicomWebException(string message, Exception? cause = null) : IOException(message, cause);
