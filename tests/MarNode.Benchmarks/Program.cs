using MarNode.Benchmarks;

var all = typeof(IBenchmark).Assembly.GetTypes()
    .Where(type => type.IsClass && type.IsAssignableTo(typeof(IBenchmark)))
    .Select(type => (IBenchmark)Activator.CreateInstance(type)!)
    .OrderBy(benchmark => benchmark.Name, StringComparer.Ordinal)
    .ToArray();
var names = args.TakeWhile(argument => !argument.StartsWith("--", StringComparison.Ordinal)).ToArray();
var pairs = args[names.Length..].Chunk(2).ToArray();
if (names.Except(all.Select(benchmark => benchmark.Name)).Any() || pairs.Any(pair => pair.Length < 2))
{
    Console.Error.WriteLine($"Usage: [NAME ...] [--OPTION VALUE ...]. Without a name, all run: {string.Join(", ", all.Select(benchmark => benchmark.Name))}.");
    return 2;
}

var options = new BenchmarkOptions(pairs.ToDictionary(pair => pair[0].TrimStart('-'), pair => pair[1]));
foreach (var benchmark in all.Where(benchmark => names.Length == 0 || names.Contains(benchmark.Name)))
{
    Console.WriteLine($"## {benchmark.Name}");
    try
    {
        await benchmark.RunAsync(options);
    }
    catch (Xunit.SkipException absent)
    {
        Console.WriteLine($"skipped: {absent.Message}");
    }

    Console.WriteLine();
}

return 0;
