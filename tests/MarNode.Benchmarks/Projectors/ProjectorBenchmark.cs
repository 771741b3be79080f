using MarNode.Correction;
using MarNode.Correction.Catalog;
using MarNode.Correction.Detection;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MarNode.Tomography.Kernels;
using MarNode.Tomography.ParallelBeam;

namespace MarNode.Benchmarks.Projectors;

/// <summary>Projection, FBP and the default pipeline on one core, against other projectors.</summary>
internal sealed class ProjectorBenchmark : IBenchmark
{
    public string Name => "projectors";

    public async Task RunAsync(BenchmarkOptions options)
    {
        var grid = new ImageGrid(512, 512, 1);
        var geometry = ParallelGeometry.Covering(grid);
        // No pixel and no ray is zero, so nothing can be skipped.
        var random = new Random(1);
        var image = new Image(grid).Map(_ => 1 + random.NextSingle());
        var sinogram = new Sinogram(geometry.Views, geometry.Channels, [.. Enumerable.Range(0, geometry.Views * geometry.Channels).Select(_ => 1 + random.NextSingle())]);
        var peers = await PeerProjector.MeasureAllAsync(options, grid, geometry);
        foreach (var peer in peers)
        {
            Console.WriteLine($"{peer.Name,-14} forward {peer.ForwardMs,7:F1} ms   FBP {peer.FbpMs,7:F1} ms");
        }

        foreach (var instructions in Enum.GetValues<InstructionSet>().Reverse().Where(instructions => instructions <= ShiftedSum.Fastest))
        {
            var projector = new ParallelProjector(geometry, grid, instructions);
            var runs = instructions == InstructionSet.Scalar ? 3 : 15;
            var (forward, fbp) = (Timing.MedianMs(runs, () => projector.Project(image)), Timing.MedianMs(runs, () => projector.Reconstruct(sinogram)));
            var ratios = peers.Select(peer => $"{peer.ForwardMs / forward:F0} and {peer.FbpMs / fbp:F0} times {peer.Name}");
            Console.WriteLine($"{instructions,-14} forward {forward,7:F1} ms   FBP {fbp,7:F1} ms   {string.Join(", ", ratios)}");
        }

        var (pipeline, detector) =
            (PipelineCatalog.Create(PipelineCatalog.DefaultName).ForImages!, new MetalDetector());
        foreach (var phantom in Phantom.All.Where(phantom => phantom.Name is "hip" or "spine" or "jaw" or "chest" or "clips"))
        {
            var slice = new CtSlice(new Scanner(phantom, new ScanSettings()).Scan(0));
            var time = Timing.MedianMs(5, () => pipeline.Correct(slice, detector.Combine([detector.Examine(slice)], 1).Slices[0]));
            var ratios = peers.Select(peer => $"1/{(peer.ForwardMs + peer.FbpMs) / time:F1} of {peer.Name}");
            Console.WriteLine($"{pipeline.Name} on {phantom.Name,-6} {time,5:F0} ms   {string.Join(", ", ratios)} (forward and FBP)");
        }
    }
}
