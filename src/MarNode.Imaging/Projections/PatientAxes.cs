using System.Numerics;
using MarNode.Correction.Measured;
using MarNode.Dicom;

namespace MarNode.Imaging.Projections;

/// <summary>How the scanner's x (along a row) and y (down, towards the floor) lie in the patient, for each position (PS3.3 C.7.3.1.1.2).</summary>
internal static class PatientAxes
{
    private static readonly Vector3 Left = Vector3.UnitX, Back = Vector3.UnitY;

    private static readonly Dictionary<string, (Vector3 X, Vector3 Y)> Axes = new()
    {
        ["HFS"] = (Left, Back),
        ["HFP"] = (-Left, -Back),
        ["HFDL"] = (-Back, Left),
        ["HFDR"] = (Back, -Left),
        ["FFS"] = (-Left, Back),
        ["FFP"] = (Left, -Back),
        ["FFDL"] = (Back, Left),
        ["FFDR"] = (-Back, -Left),
    };

    public static IReadOnlyList<string> Positions { get; } = [.. Axes.Keys];

    /// <summary>Sets where a slice's image lies in the patient.</summary>
    public static void Place(DicomDataset image, ScanProtocol protocol, int slice)
    {
        var (x, y) = Axes[protocol.PatientPosition ?? "HFS"];
        var z = Vector3.Cross(x, y);

        // Adding zero turns a negative zero into a plain one.
        double Corner(int axis) => protocol.Grid.XMm(0) * x[axis] + protocol.Grid.YMm(0) * y[axis] + protocol.PositionMm(slice) * z[axis] + 0.0;
        image.Set(DicomTag.ImagePositionPatient, Corner(0), Corner(1), Corner(2))
            .Set(DicomTag.ImageOrientationPatient, (int)x.X, (int)x.Y, 0, (int)y.X, (int)y.Y, 0);
        if (protocol.PatientPosition is { } position)
        {
            image.Set(DicomTag.PatientPosition, position);
        }
    }
}
