using System.CommandLine;

namespace MarNode.CommandLine.Network;

internal static class NetworkCommands
{
    public static IEnumerable<Command> Create() => [EchoCommand.Create(), SendCommand.Create()];
}
