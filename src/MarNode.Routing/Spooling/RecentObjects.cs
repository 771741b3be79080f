namespace MarNode.Routing.Spooling;

/// <summary>
/// Keeps the files that have just come in memory until their destinations have had them, so that they need neither pass through the
/// system's cache nor be read back. When the destinations fall behind, no room is free, and files take the ordinary way.
/// </summary>
internal sealed class RecentObjects(Spool spool, TimeProvider clock)
{
    /// <summary>More than a fast sender fills while a forwarder gathers its next batch.</summary>
    public const int MaxRooms = 64;

    /// <summary>For a slice of 512 pixels and a long header. Fresh memory is dear, so it is no larger.</summary>
    public const int RoomBytes = 576 << 10;

    /// <summary>A destination that has not come for an object by then is down, or another node serves it.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    private readonly List<Room> _rooms = CreateRooms();

    /// <summary>Room for an arriving object, or null if all are taken.</summary>
    public Room? Reserve()
    {
        lock (_rooms)
        {
            var room = _rooms.Find(room => room.Users == 0 && (room.Awaited <= 0 || clock.GetElapsedTime(room.Since) > Patience));
            if (room is not null)
            {
                (room.Users, room.Awaited, room.Name, room.Length) = (1, 0, null, 0);
            }

            return room;
        }
    }

    /// <summary>Keeps a spool file for so many destinations, if it has had a room that holds all of it.</summary>
    public void Offer(Room? room, string name, int destinations)
    {
        if (room is not { Length: > 0 })
        {
            return;
        }

        var writtenAt = File.GetLastWriteTimeUtc(spool.PathOf(name));
        lock (_rooms)
        {
            (room.Name, room.WrittenAt, room.Awaited, room.Since) = (name, writtenAt, destinations, clock.GetTimestamp());
        }
    }

    /// <summary>The room that holds this file. Null if none does, or if the file has been changed or removed, which must be noticed.</summary>
    public Room? Take(string? name)
    {
        Room? room;
        lock (_rooms)
        {
            room = name is null ? null : _rooms.Find(room => room.Name == name);
            if (room is null)
            {
                return null;
            }

            (room.Users, room.Awaited) = (room.Users + 1, room.Awaited - 1);
        }

        if (new FileInfo(spool.PathOf(name!)) is { Exists: true } file && file.Length == room.Length && file.LastWriteTimeUtc == room.WrittenAt)
        {
            return room;
        }

        room.Dispose();
        return null;
    }

    /// <summary>The system gives a room its memory only when it is first used.</summary>
    private static List<Room> CreateRooms()
    {
        var memory = StableStorage.AllocateForDisk(MaxRooms * RoomBytes);
        List<Room> rooms = [];
        rooms.AddRange(Enumerable.Range(0, MaxRooms).Select(index => new Room(memory.Slice(index * RoomBytes, RoomBytes), rooms)));
        return rooms;
    }

    /// <summary>Memory that a disk can read from directly. It is given to no other object until each user has disposed of it.</summary>
    internal sealed class Room(ArraySegment<byte> memory, object gate) : IDisposable
    {
        public ArraySegment<byte> Memory => memory;

        /// <summary>That of its file, or zero if the file did not fit.</summary>
        public int Length { get; set; }

        internal string? Name { get; set; }

        internal DateTime WrittenAt { get; set; }

        internal long Since { get; set; }

        internal int Awaited { get; set; }

        internal int Users { get; set; }

        /// <summary>Null unless it holds a whole file.</summary>
        public MemoryStream? Open() => Length > 0 ? new(memory.Array!, memory.Offset, Length, writable: false, publiclyVisible: true) : null;

        public void Dispose()
        {
            lock (gate)
            {
                Users--;
            }
        }
    }
}
