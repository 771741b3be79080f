using MarNode.Dicom.Network;

namespace MarNode.Dicom.Tests;

internal static class Samples
{
    public const string Ct = DicomUID.CTImageStorage;

    public static DicomFileMeta Meta { get; } = new(Ct, "1.2.3", DicomTransferSyntax.ImplicitVRLittleEndian);

    public static DicomContext Context { get; } = new(Ct, DicomTransferSyntax.ImplicitVRLittleEndian);

    public static byte[] Noise(int length)
    {
        var bytes = new byte[length];
        new Random(length).NextBytes(bytes);
        return bytes;
    }

    /// <summary>A small image with text, numbers of each width and nested sequences.</summary>
    public static DicomDataset Image(string sopInstanceUid = "1.2.3", int size = 128) => new DicomDataset()
        .Set(DicomTag.SpecificCharacterSet, "ISO_IR 192")
        .Set(DicomTag.SOPClassUID, Ct)
        .Set(DicomTag.SOPInstanceUID, sopInstanceUid)
        .Set(DicomTag.StudyInstanceUID, "1.2.4")
        .Set(DicomTag.SeriesInstanceUID, "1.2.5")
        .Set(DicomTag.PatientID, "PHANTOM")
        .Set(DicomTag.SeriesDescription, "Hüfte")
        .Set(DicomTag.ImagePositionPatient, 0, -1.5, 1e-3)
        .Set(DicomTag.RevolutionTime, 0.28)
        .Set(DicomTag.CalciumScoringMassFactorPatient, 0.75)
        .Set(DicomTag.SimpleFrameList, 1, 70000)
        .SetSequence(DicomTag.SourceImageSequence, new DicomDataset(), new DicomDataset()
            .Set(DicomTag.ReferencedSOPInstanceUID, "1.2.6")
            .SetSequence(DicomTag.PurposeOfReferenceCodeSequence, new DicomDataset().Set(DicomTag.CodeValue, "121322")))
        .Set(DicomTag.Rows, size)
        .Set(DicomTag.Columns, size)
        .Set(DicomTag.BitsAllocated, 16)
        .Set(DicomTag.PixelRepresentation, 1)
        .Set(DicomTag.PixelPaddingValue, -2000)
        .SetBytes(DicomTag.PixelData, DicomVR.OW, Noise(2 * size * size));

    /// <summary>Every element with its VR and bytes, for comparing data sets.</summary>
    public static string Dump(DicomDataset dataset) => string.Join('\n', dataset.Select(element => element switch
    {
        DicomSequence sequence => $"{element.Tag} [{string.Concat(sequence.Items.Select(item => $"{{{Dump(item)}}}"))}]",
        DicomFragmentSequence pixels => $"{element.Tag} {string.Join(' ', pixels.Fragments.Prepend(pixels.OffsetTable).Select(Hex))}",
        _ => $"{element.Tag} {element.VR} {Hex(((DicomValue)element).Buffer)}",
    }));

    public static DicomDataset Parse(byte[] bytes, DicomTransferSyntax? syntax = null) =>
        DatasetReader.Read(new MemoryStream(bytes), syntax ?? DicomTransferSyntax.ImplicitVRLittleEndian);

    private static string Hex(DicomBuffer buffer) => Convert.ToHexString(buffer.ToMemory().Span);
}
