namespace MarNode.Dicom;

/// <summary>Data is malformed, cut short, beyond a limit or in an encoding that cannot be read. The message holds no patient data.</summary>
public sealed class DicomFormatException(string message, Exception? cause = null) : Exception(message, cause);
