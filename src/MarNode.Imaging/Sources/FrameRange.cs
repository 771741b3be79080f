using MarNode.Dicom;

namespace MarNode.Imaging.Sources;

/// <summary>The frames that one enhanced file holds of its object, which a concatenation spreads over several files.</summary>
/// <param name="ObjectNumber">The object's Instance Number.</param>
/// <param name="ConcatenationUid">Null if the file is the whole object.</param>
/// <param name="FramesBefore">The frames in the earlier parts of the concatenation.</param>
/// <param name="Count">The frames in this file.</param>
internal sealed record FrameRange(int ObjectNumber, string? ConcatenationUid, int FramesBefore, int Count)
{
    public static FrameRange Of(DicomDataset header, int count) => new(
        header.GetInt32(DicomTag.InstanceNumber) ?? 1,
        header.GetString(DicomTag.ConcatenationUID),
        Math.Clamp(header.GetInt32(DicomTag.ConcatenationFrameOffsetNumber) ?? 0, 0, FrameNumbering.MaxOffset),
        count);
}
