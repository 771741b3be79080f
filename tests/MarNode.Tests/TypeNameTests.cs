using System.Text.RegularExpressions;

namespace MarNode.Tests;

public sealed partial class TypeNameTests
{
    [Fact]
    public void No_two_types_in_the_product_share_a_name()
    {
        var declared =
            from path in Directory.EnumerateFiles(Path.Combine(Repository.Root, "src"), "*.cs", SearchOption.AllDirectories)
            where !path.Split(Path.DirectorySeparatorChar).Any(folder => folder is "obj" or "bin")
            from Match type in Declaration().Matches(File.ReadAllText(path))
            select (Name: type.Groups[1].Value, Folder: Path.GetDirectoryName(path));

        var twins = declared.Distinct().GroupBy(type => type.Name).ToArray();

        Assert.True(twins.Length > 500);
        Assert.Empty(twins.Where(same => same.Count() > 1).Select(same => same.Key));
    }

    [GeneratedRegex(@"^(?:[a-z]+ )*(?:class|record|struct|enum|interface) ([A-Z]\w*)", RegexOptions.Multiline)]
    private static partial Regex Declaration();
}
