namespace MarNode.Dicom;

/// <summary>How MarNode names itself in files and associations (PS3.7 D.3.3.2).</summary>
public static class DicomImplementation
{
    public const string ClassUid = "2.25.196742350817460293318452086139775204611";

    /// <summary>The product's version, such as 1.2.3.</summary>
    public static string Version { get; } = typeof(DicomImplementation).Assembly.GetName().Version!.ToString(3);

    internal static string VersionName { get; } = $"MARNODE_{Version}";
}
