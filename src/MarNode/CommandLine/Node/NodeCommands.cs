using System.CommandLine;

namespace MarNode.CommandLine.Node;

internal static class NodeCommands
{
    public static IEnumerable<Command> Create() => [];
}
