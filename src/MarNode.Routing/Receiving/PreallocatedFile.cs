using MarNode.Routing.Spooling;

namespace MarNode.Routing.Receiving;

/// <summary>
/// Creates the file for the next object while its sender is still loading it. Creating one can take as long as filling it.
/// </summary>
internal sealed class PreallocatedFile(Spool spool)
{
    private readonly Lock _gate = new();
    private Task<WorkFile>? _next;

    public void Prepare()
    {
        lock (_gate)
        {
            _next ??= Task.Run(Create);
        }
    }

    /// <summary>The spare, or a new file if there is none or it could not be made.</summary>
    public async Task<WorkFile> TakeAsync() => await ClaimAsync() ?? Create();

    public async Task DiscardAsync() => (await ClaimAsync())?.Dispose();

    private async Task<WorkFile?> ClaimAsync()
    {
        Task<WorkFile>? spare;
        lock (_gate)
        {
            (spare, _next) = (_next, null);
        }

        try
        {
            return spare is null ? null : await spare;
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private WorkFile Create() => new(spool.NewWorkPath());
}
