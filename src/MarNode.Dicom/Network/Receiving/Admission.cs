namespace MarNode.Dicom.Network;

/// <summary>Counts associations apart from connections that have not yet asked for one, so that silent peers cannot lock others out.</summary>
internal sealed class Admission(int maxAssociations)
{
    public const int MaxWaiting = 256;

    private readonly Lock gate = new();
    private readonly List<CancellationTokenSource> waiting = [];

    public int Associations { get; private set; }

    /// <summary>Adds a connection, and cancels the one that has waited longest if there are too many.</summary>
    public void StartWaiting(CancellationTokenSource connection)
    {
        using var scope = gate.EnterScope();
        waiting.Add(connection);
        if (waiting.Count > MaxWaiting)
        {
            _ = waiting[0].CancelAsync();
            waiting.RemoveAt(0);
        }
    }

    public void StopWaiting(CancellationTokenSource connection)
    {
        using var scope = gate.EnterScope();
        waiting.Remove(connection);
    }

    public bool TryEnter()
    {
        using var scope = gate.EnterScope();
        var admitted = Associations < maxAssociations;
        Associations += admitted ? 1 : 0;
        return admitted;
    }

    public void Leave()
    {
        using var scope = gate.EnterScope();
        Associations--;
    }
}
