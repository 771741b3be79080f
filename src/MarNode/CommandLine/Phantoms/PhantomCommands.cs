using System.CommandLine;
using MarNode.CommandLine.Commissioning;
using MarNode.CommandLine.Phantoms.Evaluation;

namespace MarNode.CommandLine.Phantoms;

internal static class PhantomCommands
{
    public static IEnumerable<Command> Create() => [SimulateCommand.Create(), EvaluateCommand.Create(), CommissionCommand.Create()];
}
