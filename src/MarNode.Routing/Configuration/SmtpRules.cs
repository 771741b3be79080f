using MarNode.Routing.Settings;
using MimeKit;

namespace MarNode.Routing.Configuration;

internal static class SmtpRules
{
    public static void Check(SmtpSettings smtp, string path, SettingProblems problems)
    {
        if (smtp.Host != "" && Uri.CheckHostName(smtp.Host) == UriHostNameType.Unknown)
        {
            problems.Add($"{path}:Host", $"must be a host name or an IP address without a port, not \"{smtp.Host}\".");
        }

        if (smtp.To.Count == 0)
        {
            problems.Add($"{path}:To", "needs at least one mail address.");
        }

        var addresses = smtp.To.Select((address, index) => (Setting: $"To:{index}", Address: address));
        foreach (var (setting, address) in smtp.From == "" ? addresses : addresses.Prepend(("From", smtp.From)))
        {
            if (!MailboxAddress.TryParse(address, out var mailbox) || mailbox.Domain == "")
            {
                problems.Add($"{path}:{setting}", $"must be one mail address, not \"{address}\".");
            }
        }

        CheckLogin(smtp, path, problems);
    }

    private static void CheckLogin(SmtpSettings smtp, string path, SettingProblems problems)
    {
        var (setting, problem) = smtp switch
        {
            { Password: not null, OAuth2: not null } =>
                ("OAuth2", "does not go with Password. Keep one way to log in."),
            { User: null, OAuth2: not null } => ("User", "is missing. With OAuth2 it names the mailbox that sends."),
            { User: null, Password: not null } => ("User", "is missing. A login needs both User and Password."),
            { User: not null, Password: null, OAuth2: null } =>
                ("Password", "is missing. A login needs both User and Password."),
            { User: not null, Security: SmtpSecurity.None } => (
                "Security",
                $"is None, which would send the {(smtp.OAuth2 is null ? "password" : "token")} unencrypted. "
                + "Use StartTls or Tls."),
            _ when Unencrypted.LeavesMachine(smtp.OAuth2?.TokenUrl) => (
                "OAuth2:TokenUrl",
                "begins with http://, so the client secret would cross the network unencrypted. Use https://."),
            _ => (null, ""),
        };
        if (setting is not null)
        {
            problems.Add($"{path}:{setting}", problem);
        }
    }
}
