using System.Numerics;
using MarNode.Benchmarks.Series;

namespace MarNode.Benchmarks.Projections;

/// <summary>
/// Whole processes on the same cores, from 360 views of 512² to 512 × 512 × 256 voxels. The object has two steel rods through all its
/// slices, which is the worst case for a correction.
/// </summary>
internal sealed class ConeBeamSpeed : IBenchmark
{
    public string Name => "cone-speed";

    public async Task RunAsync(BenchmarkOptions options)
    {
        using var folder = new TempFolder();
        var cores = options.Number("cores", Environment.ProcessorCount);
        var keys = await PlastimatchScan.ProjectAsync(folder.Path, voxels: 64, Density, views: 360, cells: 512);
        await File.WriteAllTextAsync(folder["g.json"], $$"""{ {{keys}}, "PixelMm": 0.4, "Slices": 256, "SliceSpacingMm": 0.6 }""");
        Task<Cost> ReconstructAsync(string pipeline) => Cost.OfAsync(
            ProcessResult.MarNodePath, cores, "reconstruct", folder["scan.f32"], folder["out"], "--geometry", folder["g.json"], "--pipeline", pipeline);

        var ours = await ReconstructAsync("none");
        Console.WriteLine($"FDK on {cores} cores: {ours}");
        if (options.Text("peer") != "no")
        {
            var peer = await Cost.OfAsync(
                PlastimatchScan.Program, cores, "fdk", "-I", folder["views"], "-O", folder["peer.mha"], "-r", "512 512 256", "-z", "204.8 204.8 153.6");
            Console.WriteLine(
                $"plastimatch fdk: {peer}, which is {peer.Seconds / ours.Seconds:0.0} times as long, "
                + $"and {peer.CpuSeconds / ours.CpuSeconds:0.0} times the processor time");
        }

        foreach (var pipeline in (options.Text("pipelines") ?? "nmar,multi-prior,auto").Split(','))
        {
            Console.WriteLine($"{pipeline}: {await ReconstructAsync(pipeline)}");
        }
    }

    private static float Density(Vector3 place) =>
        float.Hypot(Math.Abs(place.X) - 40, place.Y) < 4 ? 20
        : Vector3.Distance(place, new Vector3(0, 40, 10)) < 20 ? 1.8f
        : float.Hypot(place.X, place.Y) < 90 ? 1
        : 0;
}
