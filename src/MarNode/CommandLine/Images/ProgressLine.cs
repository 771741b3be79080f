using MarNode.Imaging.Series;

namespace MarNode.CommandLine.Images;

/// <summary>One line on standard error that rewrites itself and is gone on disposal. It shows only on a terminal.</summary>
internal sealed class ProgressLine(string title) : IDisposable
{
    private readonly Lock _gate = new();
    private int _length;

    public void Show(SeriesProgress progress) => Write($"{progress.Stage} {progress.Done}/{progress.Total}  {title}");

    public void Dispose() => Write("");

    public void Write(string text)
    {
        if (Console.IsErrorRedirected)
        {
            return;
        }

        lock (_gate)
        {
            // A line that wraps cannot be taken back with a carriage return.
            var line = text[..Math.Min(text.Length, Math.Max(Console.WindowWidth, 40) - 1)];
            Console.Error.Write($"\r{line.PadRight(_length)}\r");
            _length = line.Length;
        }
    }
}
