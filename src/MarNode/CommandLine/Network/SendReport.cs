using MarNode.Dicom.Network;

namespace MarNode.CommandLine.Network;

/// <summary>Counts what <c>send</c> does, and shows it.</summary>
internal sealed class SendReport
{
    private int stored;
    private int converted;

    public int Total { get; set; }

    public int Skipped { get; set; }

    public int Failed { get; private set; }

    public void Store(bool wasConverted)
    {
        stored++;
        converted += wasConverted ? 1 : 0;
        ShowProgress($"{stored + Failed} of {Total}");
    }

    public void Fail(string path, string reason)
    {
        Failed++;
        ShowProgress("");
        Console.Error.WriteLine($"{path}: {reason}");
    }

    public void Finish(DicomDestination destination)
    {
        ShowProgress("");
        if (stored > 0)
        {
            Console.WriteLine($"Sent {stored} of {Total} objects to {destination}."
                + (converted > 0 ? $" Converted without loss to a syntax that it takes: {converted}." : "")
                + (Skipped > 0 ? $" Other files skipped: {Skipped}." : ""));
        }
    }

    private static void ShowProgress(string text)
    {
        if (!Console.IsErrorRedirected)
        {
            Console.Error.Write($"\r{text,-24}\r");
        }
    }
}
