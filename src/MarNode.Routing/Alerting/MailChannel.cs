using MailKit.Net.Smtp;
using MailKit.Security;
using MarNode.Routing.DicomWeb;
using MarNode.Routing.Settings;
using MimeKit;

namespace MarNode.Routing.Alerting;

/// <summary>Sends plain text by SMTP. Where TLS is asked for, a server without it gets nothing.</summary>
internal sealed class MailChannel(SmtpSettings smtp) : AlertChannel("mail")
{
    private const int MaxTokenBytes = 1 << 20;

    private SecureSocketOptions Security => smtp.Security switch
    {
        SmtpSecurity.Tls => SecureSocketOptions.SslOnConnect,
        SmtpSecurity.None => SecureSocketOptions.None,
        _ => SecureSocketOptions.StartTls,
    };

    protected override async Task SendAsync(Alert alert, CancellationToken cancellation)
    {
        // Checking for revocation would contact hosts that the configuration does not name.
        using var client = new SmtpClient { CheckCertificateRevocation = false };
        await client.ConnectAsync(smtp.Host, smtp.Port, Security, cancellation);
        await LogInAsync(client, cancellation);
        var refused = await SendToAllWhoAreTakenAsync(client, alert, cancellation);
        await client.DisconnectAsync(quit: true, cancellation);

        // A real alert that has reached somebody is not repeated, and tells them. A test is there to find this out.
        if (refused.Count > 0 && alert.Status == AlertStatus.Test)
        {
            throw new IOException($"{Refusal(refused)} The others got it.");
        }
    }

    private static string Refusal(List<MailboxAddress> refused) =>
        $"The mail server refused to send this to {string.Join(", ", refused.Select(mailbox => mailbox.Address))}.";

    private async Task LogInAsync(SmtpClient client, CancellationToken cancellation)
    {
        if (smtp is { User: { } mailbox, OAuth2: { } oauth })
        {
            var handler = new SocketsHttpHandler { AllowAutoRedirect = false, Proxy = new SystemProxy() };
            using var http = new HttpClient(handler) { MaxResponseContentBufferSize = MaxTokenBytes };
            var token = await ClientCredentialsGrant.RequestAsync(http, oauth, cancellation);
            await client.AuthenticateAsync(new SaslMechanismOAuth2(mailbox, token.Value), cancellation);
        }
        else if (smtp is { User: { } user, Password: { } password })
        {
            await client.AuthenticateAsync(user, password, cancellation);
        }
    }

    /// <summary>Returns the recipients that the server refused. Throws if that is all of them.</summary>
    private async Task<List<MailboxAddress>> SendToAllWhoAreTakenAsync(
        SmtpClient client, Alert alert, CancellationToken cancellation)
    {
        var recipients = smtp.To.Select(address => MailboxAddress.Parse(address)).ToList();
        List<MailboxAddress> refused = [];
        while (true)
        {
            using var message = new MimeMessage { Subject = alert.Title };
            message.From.Add(MailboxAddress.Parse(smtp.From));
            message.To.AddRange(recipients);
            message.Headers.Add("Auto-Submitted", "auto-generated");
            var note = refused.Count == 0 ? "" : $"\n{Refusal(refused)}\n";
            message.Body = new TextPart("plain") { Text = $"{alert.Text}\n\nThe dashboard has the details.\n{note}" };
            try
            {
                await client.SendAsync(message, cancellation);
                return refused;
            }
            catch (SmtpCommandException exception) when (exception.ErrorCode == SmtpErrorCode.RecipientNotAccepted)
            {
                var removed = recipients.RemoveAll(one => one.Address == exception.Mailbox?.Address);
                if (removed == 0 || recipients.Count == 0)
                {
                    throw;
                }

                refused.Add(exception.Mailbox!);
            }
        }
    }
}
