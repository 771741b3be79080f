using System.CommandLine;
using System.CommandLine.Parsing;

namespace MarNode.CommandLine;

/// <summary>Runs a command line, and turns whatever goes wrong into a short message and an exit code.</summary>
internal static class CommandRunner
{
    /// <summary>How long a command may take to wind down after Ctrl+C or SIGTERM. The node drains within it.</summary>
    private static readonly TimeSpan TerminationTimeout = TimeSpan.FromMinutes(2);

    public static async Task<int> RunAsync(RootCommand root, string[] arguments)
    {
        // An argument that starts with @ is a path or an AE title here, never a response file.
        var parsed = root.Parse(arguments.Length == 0 ? ["--help"] : arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        try
        {
            if (parsed.Errors.Count > 0)
            {
                throw CommandException.Usage(Describe(parsed));
            }

            return await parsed.InvokeAsync(new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = TerminationTimeout });
        }
        catch (Exception exception)
        {
            var cause = exception is AggregateException many ? many.Flatten().InnerExceptions[0] : exception;
            await Console.Error.WriteLineAsync($"marnode: {(cause is OperationCanceledException ? "Interrupted." : cause.Message)}");
            if (Environment.GetEnvironmentVariable("MARNODE_STACK_TRACE") == "1")
            {
                await Console.Error.WriteLineAsync(exception.ToString());
            }

            return cause is CommandException known ? known.ExitCode : CommandException.FailureExitCode;
        }
    }

    private static string Describe(ParseResult parsed)
    {
        var command = parsed.CommandResult is { Parent: CommandResult } result ? $"{result.Command.Name} " : "";
        var cause = parsed.UnmatchedTokens.Count > 0 ? $"Unknown command or argument '{parsed.UnmatchedTokens[0]}'." : parsed.Errors[0].Message;
        return $"{cause.ReplaceLineEndings(" ").Replace("\t", "", StringComparison.Ordinal)}\nRun 'marnode {command}--help' for the usage.";
    }
}
