using System.CommandLine;
using MarNode.CommandLine;
using MarNode.CommandLine.Dashboard;
using MarNode.CommandLine.Images;
using MarNode.CommandLine.Network;
using MarNode.CommandLine.Node;
using MarNode.CommandLine.Phantoms;
using MarNode.CommandLine.Priors;
using MarNode.CommandLine.Projections;

var root = new RootCommand("A DICOM node that forwards everything unchanged and adds a metal-corrected copy of CT series.");
Command[] commands = [.. NodeCommands.Create(), HashPasswordCommand.Create(), .. ImageCommands.Create(), .. NetworkCommands.Create(), FindCommand.Create(), PullCommand.Create(), .. PhantomCommands.Create(), .. ProjectionCommands.Create()];
foreach (var command in commands)
{
    root.Subcommands.Add(command);
}

return await CommandRunner.RunAsync(root, args);
