using System.Globalization;
using MarNode.Dicom;
using MarNode.Tomography;

namespace MarNode.Imaging.Sources;

/// <summary>The size of a slice and its plane in the patient (PS3.3 C.7.6.2).</summary>
/// <param name="PositionMm">The distance along the slice's normal, which under gantry tilt is not its z.</param>
internal sealed record SliceGeometry(ImageGrid Grid, double[] Orientation, string? FrameOfReferenceUid, double PositionMm, double ThicknessMm)
{
    public const double SamePositionMm = 0.02;

    /// <summary>Scanners round the same direction and spacing differently from slice to slice.</summary>
    private const double RoundingTolerance = 1e-3;

    private static readonly double[] Axial = [1, 0, 0, 0, 1, 0];

    /// <summary>False if the slice is only assumed to be axial.</summary>
    public bool HasOrientation { get; private init; }

    public bool HasPosition { get; private init; }

    /// <summary>The angle between the slice and the patient's transverse plane.</summary>
    public double TiltDegrees => TiltOf(Orientation);

    /// <summary>Text that parallel slices of one size share.</summary>
    public string StackKey => string.Create(CultureInfo.InvariantCulture, $"{Grid.Width}x{Grid.Height} {string.Join(' ', Orientation.Select(cosine => (int)Math.Round(cosine * 100)))}");

    /// <summary>Null without a size or a pixel spacing. A slice without a position is placed by its location or its number.</summary>
    public static SliceGeometry? Of(DicomDataset image)
    {
        if (image.GetInt32(DicomTag.Columns) is not (> 0 and var width) || image.GetInt32(DicomTag.Rows) is not (> 0 and var height)
            || image.GetDoubles(DicomTag.PixelSpacing) is not ([> 0] or [> 0, > 0]))
        {
            return null;
        }

        var spacing = image.GetDoubles(DicomTag.PixelSpacing);
        var grid = new ImageGrid(width, height, Math.Sqrt(spacing[0] * spacing[^1]));
        var thickness = image.GetDouble(DicomTag.SliceThickness) is > 0 and var stated ? stated : 1;

        var cosines = image.GetDoubles(DicomTag.ImageOrientationPatient);
        var hasOrientation = IsOrientation(cosines);
        var orientation = hasOrientation ? cosines : Axial;

        var corner = image.GetDoubles(DicomTag.ImagePositionPatient);
        var hasPosition = corner.Length == 3;
        var position = hasPosition
            ? Dot(corner, Normal(orientation))
            : image.GetDouble(DicomTag.SliceLocation) ?? (image.GetInt32(DicomTag.InstanceNumber) ?? 0) * thickness;
        return new SliceGeometry(grid, orientation, image.GetString(DicomTag.FrameOfReferenceUID), position, thickness)
        {
            HasOrientation = hasOrientation,
            HasPosition = hasPosition,
        };
    }

    /// <summary>The tilt of an image of which only the orientation may be known. Without one it is taken to be axial.</summary>
    public static double TiltDegreesOf(DicomDataset image) =>
        image.GetDoubles(DicomTag.ImageOrientationPatient) is var cosines && IsOrientation(cosines) ? TiltOf(cosines) : 0;

    public bool StacksWith(SliceGeometry other) =>
        HasSizeOf(other)
        && HasOrientationOf(other)
        && FrameOfReferenceUid == other.FrameOfReferenceUid
        && Math.Abs((Grid.PixelMm / other.Grid.PixelMm) - 1) < RoundingTolerance;

    /// <summary>Whether the slices have one size, and their headers do not say that they lie in different planes.</summary>
    public bool MayBeParallelTo(SliceGeometry other) =>
        HasSizeOf(other) && (!HasOrientation || !other.HasOrientation || HasOrientationOf(other));

    private bool HasSizeOf(SliceGeometry other) => Grid.Width == other.Grid.Width && Grid.Height == other.Grid.Height;

    private bool HasOrientationOf(SliceGeometry other) =>
        Orientation.Zip(other.Orientation).All(pair => Math.Abs(pair.First - pair.Second) < RoundingTolerance);

    private static bool IsOrientation(double[] cosines) =>
        cosines.Length == 6 && Normal(cosines) is var normal && Dot(normal, normal) is > 0.9 and < 1.1;

    private static double TiltOf(double[] orientation) =>
        double.RadiansToDegrees(Math.Acos(Math.Min(1, Math.Abs(Normal(orientation)[2]))));

    private static double Dot(double[] a, double[] b)
    {
        var sum = 0.0;
        for (var i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    private static double[] Normal(double[] o) => [(o[1] * o[5]) - (o[2] * o[4]), (o[2] * o[3]) - (o[0] * o[5]), (o[0] * o[4]) - (o[1] * o[3])];
}
