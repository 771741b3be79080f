using MarNode.Correction;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;

namespace MarNode.Benchmarks.Papers;

/// <summary>The processor time that each published image method takes for a 512² slice on one thread.</summary>
internal sealed class PipelineSpeed : IBenchmark
{
    private const int Runs = 3;

    public string Name => "papers-speed";

    public Task RunAsync(BenchmarkOptions options)
    {
        Phantom[] phantoms = [Phantom.Hip, Phantom.Spine, Phantom.Chest];
        var slices = Array.ConvertAll(phantoms, phantom => new CtSlice(new Scanner(phantom).Scan()));
        Console.WriteLine($"CPU seconds on one thread, the median of {Runs} runs\n\n| pipeline | {string.Join(" | ", phantoms.Select(phantom => phantom.Name))} |\n|---|---:|---:|---:|");
        string[] pipelines = ["li", "nmar", "nmar Prior contours", "fsmar", "combined-prior", "dual-threshold", "dual-threshold Interpolation spline", "multi-prior"];
        foreach (var words in pipelines.Select(text => text.Split(' ')))
        {
            var pipeline = Pipelines.Create(words[0], words[1..]).ForImages!;
            Console.WriteLine($"| {string.Join(' ', words)} | {string.Join(" | ", slices.Select(slice => $"{Seconds(pipeline, slice):0.00}"))} |");
        }

        return Task.CompletedTask;
    }

    private static double Seconds(ImagePipeline pipeline, CtSlice slice)
    {
        var metal = Pipelines.Detect(slice);
        return Enumerable.Range(0, Runs).Select(_ =>
        {
            var start = Environment.CpuUsage.TotalTime;
            pipeline.Correct(slice, metal);
            return (Environment.CpuUsage.TotalTime - start).TotalSeconds;
        }).Order().ElementAt(Runs / 2);
    }
}
