namespace MarNode.Training.Tests;

public sealed class WholeFileTests
{
    [Fact]
    public void A_file_is_made_by_the_first_who_asks_and_by_nobody_meanwhile_or_afterwards()
    {
        using var folder = new TempFolder();

        WholeFile.MakeOnce(folder["a"], () =>
        {
            WholeFile.MakeOnce(folder["a"], () => File.AppendAllText(folder["a"], "meanwhile"));
            File.AppendAllText(folder["a"], "first");
        });
        WholeFile.MakeOnce(folder["a"], () => File.AppendAllText(folder["a"], "afterwards"));

        Assert.Equal("first", File.ReadAllText(folder["a"]));
    }

    [Fact]
    public void What_an_interrupted_run_left_unmade_is_made_by_the_next()
    {
        using var folder = new TempFolder();
        Assert.Throws<OperationCanceledException>(() => WholeFile.MakeOnce(folder["a"], () => throw new OperationCanceledException()));

        WholeFile.MakeOnce(folder["a"], () => File.WriteAllText(folder["a"], "second"));

        Assert.Equal("second", File.ReadAllText(folder["a"]));
    }
}
