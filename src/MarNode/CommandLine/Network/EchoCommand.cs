using System.CommandLine;
using System.Diagnostics;
using MarNode.Dicom.Network;

namespace MarNode.CommandLine.Network;

internal static class EchoCommand
{
    public static Command Create()
    {
        var address = new Argument<string>("AE@HOST:PORT") { Description = "The peer to check." };
        var command = new Command("echo", "Check that a DICOM peer answers (C-ECHO).") { address };
        var peer = new PeerOptions(command);
        command.SetAction(
            (parsed, cancellation) => RunAsync(peer.Destination(parsed.GetRequiredValue(address), parsed), cancellation));
        return command;
    }

    private static async Task RunAsync(DicomDestination destination, CancellationToken cancellation)
    {
        try
        {
            var clock = Stopwatch.StartNew();
            await using var association = await new DicomSender()
                .ConnectAsync(destination, [DicomContext.Verification], cancellation);
            if (!association.Accepts(DicomContext.Verification))
            {
                throw CommandException.Failure($"{destination} accepts associations, but not C-ECHO. Try 'marnode send'.");
            }

            var status = await association.EchoAsync(cancellation);
            Console.WriteLine(status.IsSuccess
                ? $"{destination} answered in {clock.ElapsedMilliseconds} ms."
                : throw CommandException.Failure($"{destination} answered with status {status}."));
        }
        catch (DicomNetworkException exception)
        {
            throw PeerOptions.Failure(destination, exception);
        }
    }
}
