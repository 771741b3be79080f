using static MarNode.Dicom.DicomVR;

namespace MarNode.Dicom;

/// <summary>How the values of each VR are encoded (PS3.5 tables 6.2-1 and 7.1-1).</summary>
internal static class DicomVRTraits
{
    public static bool HasShortLength(this DicomVR vr) =>
        vr is AE or AS or AT or CS or DA or DS or DT or FD or FL or IS or LO or LT or PN or SH or SL or SS or ST or TM or UI or UL or US;

    public static bool IsKnown(this DicomVR vr) => vr.HasShortLength() || vr is OB or OD or OF or OL or OV or OW or SQ or SV or UC or UN or UR or UT or UV;

    public static bool IsText(this DicomVR vr) => vr.UsesCharacterSet() || vr is AE or AS or CS or DA or DS or DT or IS or TM or UI or UR;

    public static bool UsesCharacterSet(this DicomVR vr) => vr is LO or LT or PN or SH or ST or UC or UT;

    /// <summary>Whether a backslash is an ordinary character rather than the border between values.</summary>
    public static bool IsSingleText(this DicomVR vr) => vr is LT or ST or UR or UT;

    public static byte Padding(this DicomVR vr) => vr.IsText() && vr != UI ? (byte)' ' : (byte)0;

    /// <summary>The number of bytes that change places between little and big endian.</summary>
    public static int WordSize(this DicomVR vr) => vr switch
    {
        AT or OW or SS or US => 2,
        FL or OF or OL or SL or UL => 4,
        FD or OD or OV or SV or UV => 8,
        _ => 1,
    };
}
