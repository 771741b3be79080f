namespace MarNode.Imaging.Sources;

/// <summary>The files that share a patient, a study and a Series Instance UID, whether they hold CT images or not.</summary>
public sealed record SeriesFiles(string SeriesInstanceUid, string Description, IReadOnlyList<string> Paths);
