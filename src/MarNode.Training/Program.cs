using System.CommandLine;
using MarNode.Training;

var root = new RootCommand("Makes the data that auto's network is trained and tested on.")
{
    Commands.Pairs(), Commands.Samples(), Commands.Cases(),
};
try
{
    return root.Parse(args).Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false });
}
catch (Exception problem) when ((problem.InnerException ?? problem) is IOException or InvalidDataException or UnauthorizedAccessException)
{
    Console.Error.WriteLine((problem.InnerException ?? problem).Message);
    return 2;
}
