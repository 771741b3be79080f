using System.CommandLine;
using System.IO.Enumeration;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Delivering;

namespace MarNode.CommandLine.Network;

internal static class SendCommand
{
    public static Command Create()
    {
        var paths = new Argument<string[]>("PATH") { Description = "DICOM files, or folders to search for them.", Arity = ArgumentArity.OneOrMore };
        var to = new Option<string>("--to") { Description = "The peer to send to.", HelpName = "AE@HOST:PORT", Required = true };
        var command = new Command("send", "Send DICOM files to a peer (C-STORE).") { paths, to };
        var peer = new PeerOptions(command);
        command.SetAction(
            (parsed, cancellation) => RunAsync(parsed.GetRequiredValue(paths), peer.Destination(parsed.GetRequiredValue(to), parsed), cancellation));
        return command;
    }

    private static async Task RunAsync(string[] paths, DicomDestination destination, CancellationToken cancellation)
    {
        var report = new SendReport();
        var files = paths.SelectMany(FilesUnder).Distinct().Select(path => Identify(path, report)).OfType<OutgoingObject>()
            .ToList();
        if (files.Count + report.Failed == 0)
        {
            throw CommandException.Failure($"There is no DICOM file in {string.Join(", ", paths)}.");
        }

        report.Total = files.Count + report.Failed;
        try
        {
            await using var peer = new DimseDestination(new DicomSender(), () => destination);
            await new FileSender(peer, report).SendAsync(files, cancellation);
        }
        catch (DicomNetworkException exception)
        {
            throw PeerOptions.Failure(destination, exception);
        }
        finally
        {
            report.Finish(destination);
        }

        if (report.Failed > 0)
        {
            throw CommandException.Failure($"{report.Failed} of {report.Total} objects were not stored.");
        }
    }

    /// <summary>Links to folders are not followed, since they can form a ring.</summary>
    private static IEnumerable<string> FilesUnder(string path) =>
        File.Exists(path) ? [path]
        : !Directory.Exists(path) ? throw CommandException.Usage($"{path} does not exist.")
        : new FileSystemEnumerable<string>(path, (ref entry) => entry.ToSpecifiedFullPath(), new() { RecurseSubdirectories = true, AttributesToSkip = 0, IgnoreInaccessible = false })
        {
            ShouldIncludePredicate = (ref entry) => !entry.IsDirectory && entry.Length > 0,
            ShouldRecursePredicate = (ref entry) => !entry.Attributes.HasFlag(FileAttributes.ReparsePoint),
        }.Order(StringComparer.Ordinal);

    private static OutgoingObject? Identify(string path, SendReport report)
    {
        try
        {
            if ((DicomFileMeta.IsDicom(path) ? DicomFile.OpenHeader(path, out _).Meta : null) is { SopClassUid: not DicomUID.MediaStorageDirectoryStorage } meta)
            {
                return meta is { SopClassUid.Length: > 0 and <= 256, SopInstanceUid.Length: > 0, TransferSyntax.Uid.Length: <= 256 }
                    ? new OutgoingObject(path, meta)
                    : throw new DicomFormatException("It has no usable SOP Class, SOP Instance or Transfer Syntax UID.");
            }

            report.Skipped++;
        }
        catch (Exception exception) when (exception is DicomFormatException or IOException or UnauthorizedAccessException)
        {
            report.Fail(path, exception.Message);
        }

        return null;
    }
}
