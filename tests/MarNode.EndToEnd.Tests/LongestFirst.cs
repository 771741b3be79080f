using Xunit.Abstractions;

[assembly: TestCollectionOrderer("MarNode.EndToEnd.Tests.LongestFirst", "MarNode.EndToEnd.Tests")]

namespace MarNode.EndToEnd.Tests;

/// <summary>The tests of a class run one after another, so a long class that began late would end alone.</summary>
public sealed class LongestFirst : ITestCollectionOrderer
{
    private static readonly string[] LongFolders = [".Service.", ".Soak.", ".Quality."];

    public IEnumerable<ITestCollection> OrderTestCollections(IEnumerable<ITestCollection> testCollections) =>
        testCollections.OrderByDescending(
            collection => LongFolders.Any(folder => collection.DisplayName.Contains(folder, StringComparison.Ordinal)));
}
