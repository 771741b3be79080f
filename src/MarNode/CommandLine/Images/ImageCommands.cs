using System.CommandLine;

namespace MarNode.CommandLine.Images;

internal static class ImageCommands
{
    public static IEnumerable<Command> Create() => [CorrectCommand.Create(), DetectCommand.Create(), PipelinesCommand.Create()];
}
