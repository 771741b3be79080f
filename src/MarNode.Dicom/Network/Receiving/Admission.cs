namespace MarNode.Dicom.Network;

/// <summary>
/// Counts associations apart from connections that have not yet asked for one, so that silent peers cannot lock others out.
/// </summary>
internal sealed class Admission(int maxAssociations)
{
    public const int MaxWaiting = 256;

    private readonly Lock _gate = new();
    private readonly List<CancellationTokenSource> _waiting = [];

    public int Associations { get; private set; }

    /// <summary>Adds a connection, and cancels the one that has waited longest if there are too many.</summary>
    public void StartWaiting(CancellationTokenSource connection)
    {
        using var scope = _gate.EnterScope();
        _waiting.Add(connection);
        if (_waiting.Count > MaxWaiting)
        {
            _ = _waiting[0].CancelAsync();
            _waiting.RemoveAt(0);
        }
    }

    public void StopWaiting(CancellationTokenSource connection)
    {
        using var scope = _gate.EnterScope();
        _waiting.Remove(connection);
    }

    public bool TryEnter()
    {
        using var scope = _gate.EnterScope();
        var admitted = Associations < maxAssociations;
        Associations += admitted ? 1 : 0;
        return admitted;
    }

    public void Leave()
    {
        using var scope = _gate.EnterScope();
        Associations--;
    }
}
