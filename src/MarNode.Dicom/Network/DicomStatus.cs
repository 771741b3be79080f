namespace MarNode.Dicom.Network;

/// <summary>The status of a DIMSE response (PS3.7 annex C, PS3.4 B.2.3), with its Error Comment.</summary>
public readonly record struct DicomStatus(ushort Code, string? Comment = null)
{
    public static DicomStatus Success => new(0x0000);

    public static DicomStatus ProcessingFailure => new(0x0110);

    public static DicomStatus DuplicateInstance => new(0x0111);

    public static DicomStatus InvalidArgumentValue => new(0x0115);

    public static DicomStatus NotAuthorized => new(0x0124);

    public static DicomStatus UnrecognizedOperation => new(0x0211);

    public static DicomStatus OutOfResources => new(0xA700);

    public static DicomStatus CannotUnderstand => new(0xC000);

    public bool IsSuccess => Code == 0;

    /// <summary>Whether the peer now holds the object: success, any warning, or "duplicate SOP instance".</summary>
    public bool IsStored => Code is 0x0000 or 0x0001 or 0x0107 or 0x0111 or 0x0116 or (>= 0xB000 and <= 0xBFFF);

    /// <summary>Whether the peer is short of room or resources, so that a later try may succeed.</summary>
    public bool IsOutOfResources => Code is 0x0213 or (>= 0xA700 and <= 0xA7FF) && !IsAboutTheObject;

    /// <summary>
    /// Whether it is one of dcm4chee's refusals of one object (its StoreService), which lie among the codes for a lack
    /// of resources although no later try helps.
    /// </summary>
    public bool IsAboutTheObject => Code is >= 0xA770 and <= 0xA779;

    private string Meaning => Code switch
    {
        0x0000 => "success",
        0x0110 => "processing failure",
        0x0111 => "duplicate SOP instance",
        0x0115 => "invalid argument value",
        0x0117 => "invalid SOP instance",
        0x0122 => "SOP class not supported",
        0x0124 => "not authorized",
        0x0211 => "unrecognized operation",
        0xA771 => "the object was rejected there earlier",
        0xA777 => "the object has no Patient ID",
        0xA778 => "the study is there under another Patient ID",
        0xA779 => "the patient is there with other details",
        >= 0xA900 and <= 0xA9FF => "data set does not match SOP class",
        0xB000 => "coercion of data elements",
        0xB006 => "elements discarded",
        0xB007 => "data set does not match SOP class",
        >= 0xC000 and <= 0xCFFF => "cannot understand",
        _ => IsOutOfResources ? "out of resources" : IsStored ? "warning" : "failure",
    };

    public override string ToString() => Comment is null ? $"{Code:X4} ({Meaning})" : $"{Code:X4} ({Meaning}: {Comment})";
}
