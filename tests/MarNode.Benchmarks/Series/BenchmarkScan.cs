using MarNode.Imaging.Derived;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;

namespace MarNode.Benchmarks.Series;

/// <summary>Series of any length made of two slices of a phantom, by default the hip: one through its implants, one above them.</summary>
internal sealed class BenchmarkScan
{
    private readonly Image _withMetal;
    private readonly Image _withoutMetal;

    public BenchmarkScan(int matrix = 512, Phantom? phantom = null)
    {
        var scanner = new Scanner(phantom ?? Phantom.Hip, new ScanSettings { Matrix = matrix });
        (_withMetal, _withoutMetal) = (scanner.Scan(0), scanner.Scan(20));
    }

    /// <summary>Writes a new series and returns its folder.</summary>
    public string Save(string folder, int slices, int withMetal)
    {
        new NewCtSeries(folder, "Benchmark").Save(folder, Enumerable.Range(0, slices).Select(index => index < withMetal ? Unique(_withMetal, index) : _withoutMetal));
        return folder;
    }

    /// <summary>The node would correct equal slices only once.</summary>
    private static Image Unique(Image slice, int index)
    {
        var (copy, middle) = (slice.Clone(), (slice.Pixels.Length + slice.Grid.Width) / 2);
        copy.Pixels[middle] += index % 64;
        copy.Pixels[middle + 1] += index / 64;
        return copy;
    }
}
