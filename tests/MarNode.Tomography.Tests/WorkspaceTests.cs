namespace MarNode.Tomography.Tests;

public class WorkspaceTests
{
    [Fact]
    public void What_is_taken_never_overlaps()
    {
        using var space = new Workspace();
        var random = new Random(1);
        var taken = Enumerable.Range(0, 300).Select(_ => space.Take(random.Next(1 << random.Next(16)))).ToArray();

        foreach (var (number, floats) in taken.Index())
        {
            floats.Span.Fill(number);
        }

        Assert.All(taken, (floats, number) => Assert.False(floats.Span.ContainsAnyExcept(number)));
    }
}
