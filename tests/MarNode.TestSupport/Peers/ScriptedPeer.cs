using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace MarNode.TestSupport;

/// <summary>A command, by element number, and the data set that followed it.</summary>
public sealed record WireMessage(byte Context, IReadOnlyDictionary<int, byte[]> Command, byte[] Dataset)
{
    public int Status => Number(0x900);

    public string SopClassUid => Text(0x2);

    public string SopInstanceUid => Text(0x1000);

    public int Number(int element) => BitConverter.ToUInt16(Command[element]);

    public string Text(int element) => Encoding.Latin1.GetString(Command.GetValueOrDefault(element, [])).TrimEnd('\0', ' ');

    /// <summary>The PDU that answers this request.</summary>
    public byte[] Response(int status) => Wire.Message(Context, Wire.Command((0x100, Number(0x100) | 0x8000), (0x120, Number(0x110)), (0x800, 0x101), (0x900, status)));
}

/// <summary>One end of a loopback connection that sends exactly the bytes a test gives it. See <see cref="Wire"/>.</summary>
public sealed class ScriptedPeer(TcpClient client) : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly NetworkStream _stream = client.GetStream();

    /// <summary>The greatest length of any P-DATA-TF received.</summary>
    public int LongestDataPdu { get; private set; }

    public static async Task<ScriptedPeer> ConnectAsync(int port)
    {
        var client = new TcpClient(AddressFamily.InterNetwork) { NoDelay = true };
        await client.ConnectAsync(IPAddress.Loopback, port);
        return new ScriptedPeer(client);
    }

    /// <summary>Opens an association whose context 1 is this class and syntax.</summary>
    public static async Task<ScriptedPeer> AssociateAsync(int port, string sopClass, string syntax = Wire.Implicit, int maxPdu = 16384)
    {
        var peer = await ConnectAsync(port);
        await peer.SendAsync(Wire.Associate(Wire.AssociateRequest, [Wire.Propose(1, sopClass, syntax)], maxPdu));
        await peer.ExpectAsync(Wire.AssociateAccept);
        return peer;
    }

    public Task SendAsync(byte[] bytes) => _stream.WriteAsync(bytes).AsTask().WaitAsync(Patience);

    /// <summary>The next PDU; its type is 0 once the other end has closed.</summary>
    public async Task<(byte Type, byte[] Body)> ReceiveAsync()
    {
        try
        {
            var header = await ReadAsync(6);
            return (header[0], await ReadAsync(BinaryPrimitives.ReadInt32BigEndian(header.AsSpan(2))));
        }
        catch (IOException)
        {
            return (0, []);
        }
    }

    /// <summary>The body of the next PDU, which must be of this type.</summary>
    public async Task<byte[]> ExpectAsync(byte type) =>
        await ReceiveAsync() is var pdu && pdu.Type == type ? pdu.Body : throw new InvalidOperationException($"Expected a PDU of type {type}, and got {pdu.Type}.");

    /// <summary>The next message, or null if the association ends instead. A release is confirmed.</summary>
    public async Task<WireMessage?> ReceiveMessageAsync()
    {
        var (command, dataset) = (new List<byte>(), new List<byte>());
        while (true)
        {
            var (type, body) = await ReceiveAsync();
            if (type != Wire.Data)
            {
                await SendIfAsync(type == Wire.ReleaseRequest, Wire.Pdu(Wire.ReleaseResponse, 0, 0, 0, 0));
                return null;
            }

            LongestDataPdu = Math.Max(LongestDataPdu, body.Length);
            for (int at = 0, size; at < body.Length; at += size)
            {
                size = 4 + BinaryPrimitives.ReadInt32BigEndian(body.AsSpan(at));
                var control = body[at + 5];
                (control % 2 == 1 ? command : dataset).AddRange(body.AsSpan(at + 6, size - 6));
                if (control == 2 || (control == 3 && Fields([.. command])[0x800] is [1, 1]))
                {
                    return new WireMessage(body[at + 4], Fields([.. command]), [.. dataset]);
                }
            }
        }
    }

    /// <summary>Sends a C-STORE in context 1 and returns the status.</summary>
    public async Task<int> StoreAsync(string sopClass, string sopInstance, byte[] dataset)
    {
        await SendAsync(Wire.Message(1, Wire.StoreRequest(sopClass, sopInstance), dataset));
        return (await ReceiveMessageAsync() ?? throw new InvalidOperationException("The association ended without a response.")).Status;
    }

    public async Task ReleaseAsync()
    {
        await SendAsync(Wire.Pdu(Wire.ReleaseRequest, 0, 0, 0, 0));
        await ExpectAsync(Wire.ReleaseResponse);
    }

    public void StopSending() => client.Client.Shutdown(SocketShutdown.Send);

    public void Dispose() => client.Dispose();

    private static Dictionary<int, byte[]> Fields(byte[] command)
    {
        var fields = new Dictionary<int, byte[]>();
        for (var at = 0; at < command.Length; at += 8 + BitConverter.ToInt32(command, at + 4))
        {
            fields[BitConverter.ToUInt16(command, at + 2)] = command.AsSpan(at + 8, BitConverter.ToInt32(command, at + 4)).ToArray();
        }

        return fields;
    }

    private Task SendIfAsync(bool condition, byte[] bytes) => condition ? SendAsync(bytes) : Task.CompletedTask;

    private async Task<byte[]> ReadAsync(int count)
    {
        var bytes = new byte[count];
        await _stream.ReadExactlyAsync(bytes).AsTask().WaitAsync(Patience);
        return bytes;
    }
}
