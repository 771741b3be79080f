using MarNode.Dicom.Network;

namespace MarNode.CommandLine.Network;

/// <summary>Counts what <c>send</c> does, and shows it.</summary>
internal sealed class SendReport
{
    private int _stored;
    private int _converted;

    public int Total { get; set; }

    public int Skipped { get; set; }

    public int Failed { get; private set; }

    public void Store(bool wasConverted)
    {
        _stored++;
        _converted += wasConverted ? 1 : 0;
        ShowProgress($"{_stored + Failed} of {Total}");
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
        if (_stored > 0)
        {
            Console.WriteLine($"Sent {_stored} of {Total} objects to {destination}."
                + (_converted > 0 ? $" Converted without loss to a syntax that it takes: {_converted}." : "")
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
