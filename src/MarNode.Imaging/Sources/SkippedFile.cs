namespace MarNode.Imaging.Sources;

/// <summary>A file that takes no part in a correction.</summary>
/// <param name="Path">The file.</param>
/// <param name="Reason">A phrase that holds no patient data.</param>
public sealed record SkippedFile(string Path, string Reason);
