using MarNode.Routing.Configuration;

namespace MarNode.Routing.Routes;

/// <summary>The routes of the settings in force. An edit makes a new table.</summary>
internal sealed class LiveRoutes(LiveSettings live)
{
    private volatile RouteTable? _table;

    public RouteTable Current =>
        _table is { } table && ReferenceEquals(table.Settings, live.Current) ? table : _table = new RouteTable(live.Current);
}
