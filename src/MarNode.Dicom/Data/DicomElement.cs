namespace MarNode.Dicom;

/// <summary>A data element: a <see cref="DicomValue"/>, a <see cref="DicomSequence"/> or a <see cref="DicomFragmentSequence"/>.</summary>
public abstract record DicomElement(DicomTag Tag, DicomVR VR);

/// <summary>An element whose value is bytes: little endian whatever the transfer syntax, and text as it was encoded.</summary>
public sealed record DicomValue(DicomTag Tag, DicomVR VR, DicomBuffer Buffer) : DicomElement(Tag, VR);

public sealed record DicomSequence(DicomTag Tag, IReadOnlyList<DicomDataset> Items) : DicomElement(Tag, DicomVR.SQ);

/// <summary>Encapsulated pixel data (PS3.5 A.4). The offset table may be empty.</summary>
public sealed record DicomFragmentSequence(DicomTag Tag, DicomBuffer OffsetTable, IReadOnlyList<DicomBuffer> Fragments) : DicomElement(Tag, DicomVR.OB);
