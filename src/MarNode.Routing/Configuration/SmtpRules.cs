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

        if (smtp.User is null != smtp.Password is null)
        {
            problems.Add($"{path}:{(smtp.User is null ? "User" : "Password")}", "is missing. A login needs both User and Password.");
        }
        else if (smtp is { Password: not null, Security: SmtpSecurity.None })
        {
            problems.Add($"{path}:Security", "is None, which would send the password unencrypted. Use StartTls or Tls.");
        }
    }
}
