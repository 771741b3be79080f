using System.Collections.Concurrent;
using System.Numerics;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Imaging.Reformats;
using MarNode.Tomography;

namespace MarNode.Imaging.Tests.Reformats;

public sealed class ReformatterTests : IDisposable
{
    private const float MarkMm = 8;

    private static readonly (Vector3 At, float Hu)[] Marks =
        [(new(17.3f, -31.2f, 120.4f), 900), (new(-11.6f, -6.9f, 133.1f), -400)];

    private static readonly double[] Even = [.. Enumerable.Range(0, 60).Select(slice => 97.0 + slice)];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(0, 0, false)]
    [InlineData(22, 0, false)]
    [InlineData(0, 0, true)]
    [InlineData(-15, 180, true)]
    [InlineData(10, 30, false)]
    public void Marks_keep_their_place_and_their_value(float tiltDegrees, float turnDegrees, bool isUneven)
    {
        double[] uneven = [.. Even[..23], .. Enumerable.Range(0, 6).Select(slice => 121.5 + 2.5 * slice),
            .. Even[38..].Select(z => z + 0.3 * Math.Sin(z))];

        var made = Make(Save(isUneven ? uneven : Even, tiltDegrees, turnDegrees), "coronal:3", "sagittal:2", "axial:2.5");

        foreach (var series in made.GroupBy(image => image.GetString(DicomTag.SeriesInstanceUID)))
        {
            var voxels = series.SelectMany(Voxels).ToArray();
            foreach (var (at, hu) in Marks)
            {
                var near = Array.FindAll(voxels, voxel => Vector3.Distance(voxel.At, at) < MarkMm + 5);
                var centroid = near.Aggregate(Vector3.Zero, (sum, voxel) => sum + voxel.Hu * voxel.At)
                    / near.Sum(voxel => voxel.Hu);
                Assert.InRange(Vector3.Distance(centroid, at), 0, 0.25);
                Assert.Equal(hu, near.MinBy(voxel => Vector3.Distance(voxel.At, at)).Hu, 1);
            }
        }

        Assert.Equal([10033, 10034, 10035],
            made.Select(image => image.GetInt32(DicomTag.SeriesNumber)!.Value).Distinct().Order());
    }

    [Fact]
    public void A_slice_thinner_than_the_pixels_is_not_skipped()
    {
        double[] heightsMm = [.. Enumerable.Range(0, 12).Select(slice => 0.4 * slice)];
        foreach (var bright in new[] { 4, 5, 6 })
        {
            var image = Make(Save(heightsMm, value: place => Math.Abs(place.Z - heightsMm[bright]) < 0.1 ? 1000 : 0),
                "coronal:20")[1];

            var column = Voxels(image).Where(voxel => Math.Abs(voxel.At.X) < 0.7);
            Assert.Equal(1000 * 0.4, column.Sum(voxel => voxel.Hu) * image.GetDouble(DicomTag.PixelSpacing)!.Value, 2.0);
        }
    }

    [Theory]
    [InlineData("coronal:2")]
    [InlineData("axial:2")]
    public void Several_passes_give_the_same_images(string text)
    {
        var stack = PlacedStack.Of(Save(Even, tiltDegrees: 20), OnThisThread, out _)!;
        var reslicer = (long bytes) =>
            new Reslicer(stack, new ReformatGrid(stack, Reformat.ParseAll([text])[0]), OnThisThread) { HeldBytes = bytes };
        List<short> whole = [], inParts = [];

        reslicer(long.MaxValue).Run((_, hu) => whole.AddRange(hu));
        reslicer(200_000).Run((_, hu) => inParts.AddRange(hu));

        Assert.Contains((short)900, whole);
        Assert.True(whole.SequenceEqual(inParts));
    }

    [SkippableFact]
    public async Task The_images_are_valid_say_what_they_are_and_are_not_corrected_again()
    {
        var paths = Save(Even[..4], tiltDegrees: 10, description: $"{new string('x', 60)} MAR");

        var made = Make(paths, "Sagittal: 2,5 mm");

        Assert.Empty(await Validator.ErrorsAsync(made[3]));
        Assert.Equal($"{new string('x', 44)} MAR sagittal 2.5 mm", made[3].GetString(DicomTag.SeriesDescription));
        Assert.Equal(400, made[3].GetDouble(DicomTag.WindowWidth));
        Assert.Equal([0, 1, 0, 0, 0, -1], made[3].GetDoubles(DicomTag.ImageOrientationPatient));
        Assert.True(Provenance.IsOwnOutput(made[3]) && Provenance.IsReformat(made[3]));
        Assert.Equal(made[3].GetString(DicomTag.SeriesInstanceUID),
            Reformatter.SeriesUidOf(made[3].GetString(DicomTag.SOPInstanceUID)!));
        Assert.Equal(made[3].GetString(DicomTag.SOPInstanceUID),
            Make([.. paths.Reverse()], "sagittal:2.5")[3].GetString(DicomTag.SOPInstanceUID));
    }

    [Theory]
    [InlineData(new double[] { 0, 1, 2, 4, 5, 6 }, "a gap between the slices at 2 and 4 mm")]
    [InlineData(new double[] { 0, 2, 3, 4 }, "a gap between the slices at 0 and 2 mm")]
    [InlineData(new double[] { 0, 1, 2, 3, 5, 7, 8, 9, 10 }, "a gap between the slices at 3 and 5 mm")]
    [InlineData(new double[] { 0, 3.2, 6.4 }, "up to 3.2 mm apart")]
    [InlineData(new double[] { 0, 1, 0, 1 }, "2 stacks")]
    [InlineData(new double[] { 0 }, "only one slice")]
    public void A_volume_that_cannot_be_cut_truthfully_gets_none_and_the_reason(double[] heightsMm, string reason) => Assert.Contains(
        reason,
        Reformatter.Run(new(Reformat.ParseAll(["coronal:3"]), Save(heightsMm)), OnThisThread, (_, _) =>
            Assert.Fail("An image was made.")));

    [Theory]
    [InlineData("coronal", "such as coronal:3")]
    [InlineData("oblique:3", "such as coronal:3")]
    [InlineData("1:3", "such as coronal:3")]
    [InlineData("coronal:0", "from 0.5 to 20 mm")]
    [InlineData("axial:1 axial:2 axial:3 axial:4 axial:5 axial:6 axial:7", "at most 6")]
    public void A_wrong_request_names_the_cause(string texts, string message) =>
        Assert.Contains(message, Assert.Throws<FormatException>(() => Reformat.ParseAll(texts.Split(' '))).Message);

    private static void OnThisThread(int count, Action<int> body) => WorkLoops.OnThisThread(count, body);

    private static DicomDataset[] Make(string[] paths, params string[] reformats)
    {
        ConcurrentQueue<DicomDataset> made = [];
        Assert.Null(Reformatter.Run(new(Reformat.ParseAll(reformats), paths), OnThisThread, (_, file) =>
            made.Enqueue(file.Dataset)));
        return [.. made];
    }

    /// <summary>By PS3.3 C.7.6.2.1.1, from the header alone.</summary>
    private static IEnumerable<(Vector3 At, float Hu)> Voxels(DicomDataset image)
    {
        var (corner, cosines) =
            (image.GetDoubles(DicomTag.ImagePositionPatient), image.GetDoubles(DicomTag.ImageOrientationPatient));
        var (spacing, columns) = (image.GetDoubles(DicomTag.PixelSpacing), image.GetInt32(DicomTag.Columns)!.Value);
        var hu = System.Runtime.InteropServices.MemoryMarshal.Cast<byte,
            short>(image.GetBytes(DicomTag.PixelData).Span).ToArray();
        float Along(int axis, int i) =>
            (float)(corner[axis] + i % columns * spacing[1] * cosines[axis] + i / columns * spacing[0] * cosines[3 + axis]);
        return hu.Select((value, i) => (new Vector3(Along(0, i), Along(1, i), Along(2, i)), (float)value));
    }

    /// <summary>Pixels of 1.2 by 1.3 mm, around a middle that is not the origin.</summary>
    private string[] Save(
        double[] heightsMm, float tiltDegrees = 0, float turnDegrees = 0, Func<Vector3, float>? value = null,
            string description = "Marks MAR")
    {
        const int width = 61, height = 70;
        value ??= place =>
            Marks.Sum(mark => mark.Hu * Math.Clamp((MarkMm + 1.5f - Vector3.Distance(place, mark.At)) / 3, 0, 1));
        var turn = Matrix4x4.CreateRotationZ(float.DegreesToRadians(turnDegrees)) * Matrix4x4.CreateRotationX(
            float.DegreesToRadians(tiltDegrees));
        var (right, down) = (Vector3.Transform(Vector3.UnitX, turn),
            Vector3.Transform(turnDegrees == 180 ? -Vector3.UnitY : Vector3.UnitY, turn));
        var series = new NewCtSeries("marks", description) { SeriesNumber = 1003, SliceThicknessMm = 1 };
        return [.. heightsMm.Select((zMm, index) =>
        {
            var corner = new Vector3(0, -20, (float)zMm) - 1.2f * (width - 1) / 2 * right - 1.3f * (height - 1) / 2 * down;
            var hu = Enumerable.Range(0, width * height)
                .Select(i => value(corner + i % width * 1.2f * right + i / width * 1.3f * down));
            var file = series.CreateSlice(new Image(new ImageGrid(width, height, 1), [.. hu]), index);
            file.Dataset.Remove(DicomTag.KVP, DicomTag.WindowCenter, DicomTag.WindowWidth)
                .Set(DicomTag.PixelSpacing, 1.3, 1.2)
                .Set(DicomTag.ImagePositionPatient, corner.X, corner.Y, corner.Z)
                .Set(DicomTag.ImageOrientationPatient, right.X, right.Y, right.Z, down.X, down.Y, down.Z);
            file.Save(_folder[$"{index}.dcm"]);
            return _folder[$"{index}.dcm"];
        })];
    }
}
