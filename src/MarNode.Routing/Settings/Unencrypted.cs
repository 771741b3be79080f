namespace MarNode.Routing.Settings;

/// <summary>Tells where a password or a token could be read on its way.</summary>
internal static class Unencrypted
{
    public static bool LeavesMachine(Uri url) => url.Scheme == Uri.UriSchemeHttp && !url.IsLoopback;

    public static bool LeavesMachine(string? url) =>
        Uri.TryCreate(url, UriKind.Absolute, out var parsed) && LeavesMachine(parsed);
}
