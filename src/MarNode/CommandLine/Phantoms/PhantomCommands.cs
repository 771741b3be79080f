using System.CommandLine;
using MarNode.CommandLine.Commissioning;
using MarNode.CommandLine.Images;
using MarNode.Correction;
using MarNode.Correction.Catalog;
using MarNode.Validation;

namespace MarNode.CommandLine.Phantoms;

internal static class PhantomCommands
{
    public static IEnumerable<string> ImagePipelineNames =>
        PipelineCatalog.All.Where(one => one.TakesImages).Select(one => one.Name);

    public static IEnumerable<Command> Create() => [SimulateCommand.Create(), EvaluateCommand.Create(), CommissionCommand.Create()];

    public static ImagePipeline Pipeline(string name, IEnumerable<KeyValuePair<string, string>> options)
    {
        var pipeline = PipelineArguments.Create(name, options);
        return pipeline.ForImages ?? throw CommandException.Usage(pipeline.WhyNotImages!);
    }

    /// <summary>Unsuitable input is wrong usage. Messages hold text from files, so they are made printable.</summary>
    public static void SetMeasuringAction(this Command command, Func<ParseResult, CancellationToken, Task> action) =>
        command.SetAction(async (parsed, cancellation) =>
        {
            try
            {
                await Task.Run(() => action(parsed, cancellation), cancellation);
            }
            catch (Exception problem) when (CauseOf(problem) is var cause
                && cause is UnsuitableInputException or InvalidDataException)
            {
                var message = Terminal.Printable(cause.Message);
                throw cause is InvalidDataException
                    ? CommandException.Failure(message)
                    : CommandException.Usage(message);
            }
        });

    private static Exception CauseOf(Exception problem) =>
        (problem as AggregateException)?.Flatten().InnerExceptions[0] ?? problem;
}
