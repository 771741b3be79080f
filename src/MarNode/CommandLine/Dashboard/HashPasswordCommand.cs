using System.CommandLine;
using MarNode.Routing.Settings;
using Spectre.Console;

namespace MarNode.CommandLine.Dashboard;

/// <summary>Takes the password from the keyboard or a pipe, never from an argument, which other users and the shell's history would see.</summary>
internal static class HashPasswordCommand
{
    private const int MinLength = PasswordHashes.MinPasswordLength;
    private const int MaxLength = PasswordHashes.MaxPasswordLength;

    public static Command Create()
    {
        var command = new Command("hash-password", "Hash a password for a login to the dashboard. It is asked for, or read from standard input.");
        command.SetAction(_ =>
        {
            var password = Console.IsInputRedirected ? Console.ReadLine()?.TrimStart('\uFEFF') ?? "" : AskTwice();
            if (password.Length is < MinLength or > MaxLength)
            {
                throw CommandException.Usage($"A password needs {MinLength} to {MaxLength} characters.");
            }

            var hash = PasswordHashes.Create(password);
            Console.WriteLine(hash);
            if (!Console.IsOutputRedirected)
            {
                Console.WriteLine($"\nPut it under \"Dashboard\" in the configuration:\n  \"Users\": {{ \"admin\": {{ \"PasswordHash\": \"{hash}\" }} }}");
            }
        });
        return command;
    }

    private static string AskTwice()
    {
        var terminal = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes });
        var password = terminal.Prompt(new TextPrompt<string>("Password:").Secret());
        return password == terminal.Prompt(new TextPrompt<string>("Once more:").Secret()) ? password : throw CommandException.Usage("The two passwords differ.");
    }
}
