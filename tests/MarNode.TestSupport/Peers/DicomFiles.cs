using MarNode.Dicom;

namespace MarNode.TestSupport;

public static class DicomFiles
{
    /// <summary>A file's bytes after its meta information: what must arrive unchanged.</summary>
    public static byte[] DatasetBytes(string path)
    {
        using var stream = new MemoryStream(File.ReadAllBytes(path));
        DicomFileMeta.Read(stream);
        return stream.ToArray()[(int)stream.Position..];
    }
}
