using System.CommandLine;

namespace MarNode.CommandLine.Phantoms;

internal static class PhantomCommands
{
    public static IEnumerable<Command> Create() => [];
}
