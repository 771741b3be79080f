using MarNode.Imaging.Pictures;
using MarNode.Tomography;

namespace MarNode.Benchmarks.Papers;

/// <summary>An experiment's table in Markdown and, on request, its picture: a row for each phantom, at half size.</summary>
internal sealed class Report(BenchmarkOptions options, string pictureName)
{
    private static readonly HuWindow Window = new(50, 600);

    private readonly List<IReadOnlyList<(Image, HuWindow)>> _panels = [];

    public static void Start(string title, params string[] columns) =>
        Console.WriteLine($"\n{title}\n\n| phantom | {string.Join(" | ", columns)} |\n|---|{string.Concat(columns.Select(_ => "---:|"))}");

    public void Add(string phantom, string[] cells, Image[] images)
    {
        Console.WriteLine($"| {phantom} | {string.Join(" | ", cells)} |");
        if (images.Length > 0)
        {
            _panels.Add([.. images.Select(image => (Halve(image), Window))]);
        }
    }

    public void Finish()
    {
        if (options.Text("pictures") is { } folder)
        {
            File.WriteAllBytes(Path.Combine(Directory.CreateDirectory(folder).FullName, $"{pictureName}.png"), SlicePng.Sheet(_panels));
        }
    }

    private static Image Halve(Image image)
    {
        var half = new Image(new ImageGrid(image.Width / 2, image.Height / 2, 2 * image.PixelMm));
        for (var i = 0; i < image.Pixels.Length; i++)
        {
            half[i % image.Width / 2, i / image.Width / 2] += image.Pixels[i] / 4;
        }

        return half;
    }
}
