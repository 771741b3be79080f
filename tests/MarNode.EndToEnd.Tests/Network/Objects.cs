using MarNode.Dicom;

namespace MarNode.EndToEnd.Tests.Network;

/// <summary>Small objects that a PACS stores and the node has no reason to correct.</summary>
internal static class Objects
{
    public const string SopClass = DicomUID.SecondaryCaptureImageStorage;

    public static DicomDataset Capture(string uid) => new DicomDataset()
        .Set(DicomTag.SOPClassUID, SopClass).Set(DicomTag.SOPInstanceUID, uid)
        .Set(DicomTag.PatientID, "PHANTOM").Set(DicomTag.StudyInstanceUID, "1.4").Set(DicomTag.SeriesInstanceUID, "1.5")
        .Set(DicomTag.SamplesPerPixel, 1).Set(DicomTag.PhotometricInterpretation, "MONOCHROME2").Set(DicomTag.Rows, 16).Set(DicomTag.Columns, 16)
        .Set(DicomTag.BitsAllocated, 8).Set(DicomTag.BitsStored, 8).Set(DicomTag.HighBit, 7).Set(DicomTag.PixelRepresentation, 0)
        .SetBytes(DicomTag.PixelData, DicomVR.OB, Enumerable.Range(0, 256).Select(i => (byte)(i * 7)).ToArray());

    public static string Save(this DicomDataset dataset, string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        new DicomFile(dataset).Save(path);
        return path;
    }

    public static byte[] ToBytes(this DicomDataset dataset, string syntax = Wire.Implicit)
    {
        using var bytes = new MemoryStream();
        new DicomFile(dataset, DicomTransferSyntax.FromUid(syntax)).EncodeDataset().CopyTo(bytes);
        return bytes.ToArray();
    }

    public static Task UntilReceivedAsync(this ScriptedPacs pacs, int count) => Loopback.UntilAsync(() => Task.FromResult(pacs.Received.Count >= count), $"{count} objects at the PACS");
}
