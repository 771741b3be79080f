using System.CommandLine;
using MarNode.CommandLine.Demo;

namespace MarNode.CommandLine.Images;

internal static class ImageCommands
{
    public static IEnumerable<Command> Create() => [DemoCommand.Create(), CorrectCommand.Create(), DetectCommand.Create(), PipelinesCommand.Create()];
}
