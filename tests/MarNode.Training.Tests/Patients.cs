using MarNode.Imaging.Derived;
using MarNode.Tomography;

namespace MarNode.Training.Tests;

/// <summary>Nine patients as a folder of DICOM: ovals with a bone in them, whose soft tissue reads ten times their number.</summary>
public sealed class Patients : IDisposable
{
    private readonly TempFolder _folder = new();

    public Patients()
    {
        foreach (var number in Enumerable.Range(0, 9))
        {
            new NewCtSeries($"{number}", "oval") { PatientId = $"P{number}" }.Save(
                _folder[$"{number}"], Enumerable.Repeat(Oval(10 * number), 3));
        }
    }

    public string Path => _folder.Path;

    private static Image Oval(float softHu)
    {
        var image = new Image(new ImageGrid(160, 160, 2));
        for (var i = 0; i < image.Pixels.Length; i++)
        {
            var (x, y) = (image.Grid.XMm(i % 160), image.Grid.YMm(i / 160));
            image.Pixels[i] = double.Hypot(x, y - 40) < 20 ? 700 : double.Hypot(x / 140, y / 100) < 1 ? softHu : -1000;
        }

        return image;
    }

    public void Dispose() => _folder.Dispose();
}
