namespace MarNode.EndToEnd.Tests.Phantoms;

/// <summary>Two slices of the rod phantom at a millimetre a pixel, as <c>marnode simulate</c> writes them.</summary>
public sealed class SimulatedRods : IAsyncLifetime, IDisposable
{
    public TempFolder Folder { get; } = new();

    public string Scan => Folder["scan"];

    public string Truth => Folder["truth"];

    public async Task InitializeAsync() => (await ProcessResult.MarNodeAsync("simulate", "rod", Folder.Path, "--matrix", "128", "--slices", "2")).Succeeded();

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose() => Folder.Dispose();
}
