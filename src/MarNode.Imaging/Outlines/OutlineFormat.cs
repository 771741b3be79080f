namespace MarNode.Imaging.Outlines;

/// <summary>The DICOM objects that carry a corrected series' regions.</summary>
public enum OutlineFormat
{
    None,

    /// <summary>An RT Structure Set, which planning systems read.</summary>
    RtStruct,

    /// <summary>A binary Segmentation, which viewers read.</summary>
    Seg,

    Both,
}
