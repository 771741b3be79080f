namespace MarNode.Benchmarks;

/// <summary>One measurement, which prints its own figures. Every implementation is found by reflection.</summary>
internal interface IBenchmark
{
    string Name { get; }

    Task RunAsync(BenchmarkOptions options);
}
