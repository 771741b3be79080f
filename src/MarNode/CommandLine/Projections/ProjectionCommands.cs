using System.CommandLine;

namespace MarNode.CommandLine.Projections;

internal static class ProjectionCommands
{
    public static IEnumerable<Command> Create() => [ReconstructCommand.Create(), CalibrateCommand.Create(), PackCommand.Create()];
}
