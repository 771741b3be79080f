namespace MarNode.Dicom;

/// <summary>What the data set reader refuses, far above real use. docs/limits.md states them.</summary>
internal static class DicomLimits
{
    public const int MaxNesting = 64;

    public const long MaxInflatedBytes = 2L << 30;

    /// <summary>What one data set may take in memory. Large values that stay in their file do not count.</summary>
    public const long MaxHeldBytes = 256 << 20;

    /// <summary>The same for a header alone, which a node reads for every object on every association.</summary>
    public const long MaxHeaderBytes = 64 << 20;

    /// <summary>The longest value that is turned into text or numbers.</summary>
    public const int MaxTextBytes = 16 << 20;
}
