using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace MarNode.TestSupport;

/// <summary>Ports for programs that cannot be told to listen on port 0.</summary>
public static class Loopback
{
    /// <summary>A port that is free now. It lies below the range that the system hands out, so it is likely to stay free across a restart.</summary>
    public static int FreePort()
    {
        while (true)
        {
            var port = Random.Shared.Next(12000, 32000);
            using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            try
            {
                socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
                return port;
            }
            catch (SocketException exception) when (exception.SocketErrorCode is SocketError.AddressAlreadyInUse or SocketError.AccessDenied)
            {
                // Try another.
            }
        }
    }

    /// <summary>Waits until <paramref name="condition"/> holds, for at most five minutes. A wait that is timed looks at a steady pace.</summary>
    public static async Task UntilAsync(Func<Task<bool>> condition, string what, bool isTimed = false)
    {
        for (var waited = Stopwatch.StartNew(); !await condition(); await (isTimed ? Task.Delay(25) : PauseAsync(waited)))
        {
            if (waited.Elapsed > TimeSpan.FromMinutes(5))
            {
                throw new TimeoutException($"Gave up waiting for {what}.");
            }
        }
    }

    /// <summary>A pause between two looks. It grows with the wait, since looking takes the processor from a correction.</summary>
    public static Task PauseAsync(Stopwatch waited) => Task.Delay((int)Math.Clamp(waited.ElapsedMilliseconds / 8, 10, 400));
}
