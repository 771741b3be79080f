namespace MarNode.CommandLine;

/// <summary>Ends a command with a message on standard error that names the cause and the cure.</summary>
internal sealed class CommandException(int exitCode, string message) : Exception(message)
{
    public const int FailureExitCode = 1;
    public const int UsageExitCode = 2;

    public int ExitCode { get; } = exitCode;

    /// <summary>The work could not be done.</summary>
    public static CommandException Failure(string message) => new(FailureExitCode, message);

    /// <summary>The arguments or the configuration are wrong.</summary>
    public static CommandException Usage(string message) => new(UsageExitCode, message);
}
