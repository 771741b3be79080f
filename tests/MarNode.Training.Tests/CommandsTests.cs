using System.CommandLine;

namespace MarNode.Training.Tests;

public sealed class CommandsTests
{
    [Theory]
    [InlineData("samples")]
    [InlineData("cases")]
    public async Task A_missing_pair_is_named_and_not_waited_for(string command)
    {
        using var folder = new TempFolder();
        var root = new RootCommand { Commands.Samples(), Commands.Cases() };
        var given = root.Parse([command, folder.Path, folder["out"], "--count", "1", "--threads", "1"]);

        var running = Task.Run(() => given.Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false }));

        var problem = await Assert.ThrowsAnyAsync<Exception>(() => running.WaitAsync(TimeSpan.FromMinutes(2)));
        Assert.Contains("00000", Assert.IsType<FileNotFoundException>(problem.GetBaseException()).Message);
    }
}
