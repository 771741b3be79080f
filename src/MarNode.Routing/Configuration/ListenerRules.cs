using System.Net;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Configuration;

/// <summary>The checks on where the node listens, and on who may send to it.</summary>
internal static class ListenerRules
{
    public static void Check(MarNodeSettings settings, string path, SettingProblems problems)
    {
        var listener = settings.Listener;
        var receives = settings.Node.Roles.Contains(NodeRole.Receive);
        if (NetworkOptions.ParseAddress(listener.Address) is not { } address)
        {
            problems.Add(
                $"{path}:Address",
                $"must be an IP address of this machine, or 0.0.0.0 for all of them, not \"{listener.Address}\".");
        }
        else if (!IPAddress.IsLoopback(address) && receives && !NamesSenders(listener))
        {
            problems.Add(
                $"{path}:AllowedCallingAeTitles",
                $"is needed, because on {listener.Address} anyone on the network could store into your PACS. "
                + "Add \"AllowedCallingAeTitles\": [\"CT_1\", \"PACS\"] to Listener, with the AE titles of your "
                + "scanners and of each PACS that calls the node. \"AllowedAddresses\": [\"192.0.2.0/24\"] or client "
                + "certificates (Tls:TrustedCertificatesFile) serve too. "
                + "\"AllowedCallingAeTitles\": [\"*\"] admits everyone.");
        }

        CheckSenders(listener, path, problems);
        if (listener.Tls is { CertificateFile: null })
        {
            problems.Add($"{path}:Tls:CertificateFile", "is missing.");
        }
        else if (listener.Tls is { } tls)
        {
            problems.AddIfUnusable($"{path}:Tls", () => NetworkOptions.ServerTls(tls));
        }
    }

    private static bool NamesSenders(ListenerSettings listener) =>
        listener.AllowedCallingAeTitles.Count > 0
        || listener.AllowedAddresses.Count > 0
        || !string.IsNullOrEmpty(listener.Tls?.TrustedCertificatesFile);

    private static void CheckSenders(ListenerSettings listener, string path, SettingProblems problems)
    {
        foreach (var (index, _) in listener.AllowedCallingAeTitles.Index().Where(title => title.Item.Length == 0))
        {
            problems.Add($"{path}:AllowedCallingAeTitles:{index}", "is empty. Write an AE title, or \"*\" for all.");
        }

        foreach (var (index, allowed) in listener.AllowedAddresses.Index())
        {
            if (allowed != ListenerSettings.Everyone && NetworkOptions.ParseNetwork(allowed) is null)
            {
                problems.Add(
                    $"{path}:AllowedAddresses:{index}",
                    $"must be an IP address, a network such as 192.0.2.0/24, or \"*\" for all, not \"{allowed}\".");
            }
        }
    }
}
