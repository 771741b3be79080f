using System.Diagnostics;
using System.Globalization;
using MarNode.TestSupport;
using MarNode.Tomography;

namespace MarNode.Benchmarks.Projectors;

/// <summary>The times of another projector: a command that is given SIZE VIEWS CHANNELS and prints FORWARD_MS FBP_MS.</summary>
internal sealed record PeerProjector(string Name, double ForwardMs, double FbpMs)
{
    /// <summary>scikit-image, and the command in <c>--peer</c> if there is one.</summary>
    public static async Task<IReadOnlyList<PeerProjector>> MeasureAllAsync(BenchmarkOptions options, ImageGrid grid, ScanGeometry geometry)
    {
        string[] sizes = [.. new[] { grid.Width, geometry.Views, geometry.Channels }.Select(size => size.ToString(CultureInfo.InvariantCulture))];
        var script = Path.Combine(Repository.Root, "tests", "MarNode.Benchmarks", "Projectors", "time_skimage.py");
        List<PeerProjector> peers = [await MeasureAsync("scikit-image", Require.Python("skimage", "python3-skimage"), [script, .. sizes])];
        if (options.Text("peer") is { } command)
        {
            peers.Add(await MeasureAsync(Path.GetFileName(command), command, sizes));
        }

        return peers;
    }

    private static async Task<PeerProjector> MeasureAsync(string name, string program, string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments) { Environment = { ["OMP_NUM_THREADS"] = "1" } };
        var times = (await ProcessResult.RunAsync(start)).Succeeded().Output.Split(' ', StringSplitOptions.TrimEntries);
        return new PeerProjector(name, double.Parse(times[0], CultureInfo.InvariantCulture), double.Parse(times[1], CultureInfo.InvariantCulture));
    }
}
