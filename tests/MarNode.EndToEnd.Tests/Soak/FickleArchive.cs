namespace MarNode.EndToEnd.Tests.Soak;

/// <summary>A PACS that comes and goes on one port, or stays and answers 0110 to everything, and remembers every object that it ever acknowledged.</summary>
internal sealed class FickleArchive : IDisposable
{
    private readonly List<ScriptedPacs> _lives = [];

    public FickleArchive() => SetUp(true);

    public int Port { get; } = Loopback.FreePort();

    public bool IsUp { get; private set; }

    public int Outages => _lives.Count - (IsUp ? 1 : 0);

    /// <summary>Whether its database is down, so that it takes associations but no object.</summary>
    public bool IsFailing { get; set; }

    public int Count => _lives.Sum(life => life.Received.Count(copy => copy.Status == 0));

    public int Refusals => _lives.Sum(life => life.Received.Count) - Count;

    public ReceivedObject[] Stored => [.. _lives.SelectMany(life => life.Received).Where(copy => copy.Status == 0)];

    public void SetUp(bool up)
    {
        if (up && !IsUp)
        {
            _lives.Add(new ScriptedPacs(Port) { Answer = _ => IsFailing ? 0x0110 : 0 });
        }
        else if (!up && IsUp)
        {
            _lives[^1].Dispose();
        }

        IsUp = up;
    }

    public void Dispose() => SetUp(false);
}
