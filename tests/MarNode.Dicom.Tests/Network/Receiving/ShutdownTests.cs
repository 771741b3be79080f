using System.Net.Sockets;
using static MarNode.Dicom.Tests.Samples;

namespace MarNode.Dicom.Tests.Network.Receiving;

public sealed class ShutdownTests
{
    private static readonly byte[] Message = Wire.Message(1, Wire.StoreRequest(Ct, "1.2.3"), Noise(40_000));

    [Fact]
    public async Task Object_in_flight_is_finished_while_idle_associations_are_ended()
    {
        await using var node = new TestListener();
        using var idle = await ScriptedPeer.AssociateAsync(node.Port, Ct);
        using var busy = await BeginObjectAsync(node);

        var stopping = node.Listener.StopAsync(CancellationToken.None);
        await idle.ExpectAsync(Wire.Abort);
        idle.Dispose();
        Assert.False(stopping.IsCompleted);
        await busy.SendAsync(Message[^10..]);

        Assert.Equal(0, (await busy.ReceiveMessageAsync())!.Status);
        await busy.ExpectAsync(Wire.Abort);
        busy.Dispose();
        await stopping;
        Assert.Single(node.Stored);
        await Assert.ThrowsAsync<SocketException>(() => ScriptedPeer.ConnectAsync(node.Port));
    }

    [Fact]
    public async Task Object_that_outlasts_the_patience_is_not_acknowledged()
    {
        await using var node = new TestListener();
        using var busy = await BeginObjectAsync(node);

        var stopping = node.Listener.StopAsync(new CancellationToken(canceled: true));

        await busy.ExpectAsync(Wire.Abort);
        busy.Dispose();
        await stopping;
        Assert.Empty(node.Stored);
    }

    private static async Task<ScriptedPeer> BeginObjectAsync(TestListener node)
    {
        var begun = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        node.BeforeStore = () =>
        {
            begun.SetResult();
            return null;
        };
        var peer = await ScriptedPeer.AssociateAsync(node.Port, Ct);
        await peer.SendAsync(Message[..^10]);
        await begun.Task.WaitAsync(TestListener.Patience);
        return peer;
    }
}
