using MailKit.Net.Smtp;
using MailKit.Security;
using MarNode.Routing.Settings;
using MimeKit;

namespace MarNode.Routing.Alerting;

/// <summary>Sends plain text by SMTP. Where TLS is asked for, a server without it gets nothing.</summary>
internal sealed class MailChannel(SmtpSettings smtp) : AlertChannel("mail")
{
    private SecureSocketOptions Security => smtp.Security switch
    {
        SmtpSecurity.Tls => SecureSocketOptions.SslOnConnect,
        SmtpSecurity.None => SecureSocketOptions.None,
        _ => SecureSocketOptions.StartTls,
    };

    protected override async Task SendAsync(Alert alert, CancellationToken cancellation)
    {
        using var message = new MimeMessage();
        message.From.Add(MailboxAddress.Parse(smtp.From));
        message.To.AddRange(smtp.To.Select(address => MailboxAddress.Parse(address)));
        message.Subject = alert.Title;
        message.Headers.Add("Auto-Submitted", "auto-generated");
        message.Body = new TextPart("plain") { Text = $"{alert.Text}\n\nThe dashboard has the details.\n" };

        // Checking for revocation would contact hosts that the configuration does not name.
        using var client = new SmtpClient { CheckCertificateRevocation = false };
        await client.ConnectAsync(smtp.Host, smtp.Port, Security, cancellation);
        if (smtp is { User: { } user, Password: { } password })
        {
            await client.AuthenticateAsync(user, password, cancellation);
        }

        await client.SendAsync(message, cancellation);
        await client.DisconnectAsync(quit: true, cancellation);
    }
}
