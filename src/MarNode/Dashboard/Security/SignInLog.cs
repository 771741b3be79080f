using System.Net;
using MarNode.Dashboard.Auditing;
using MarNode.Routing.Storage;

namespace MarNode.Dashboard.Security;

/// <summary>Tells the log and the audit trail who came, who left and who was turned away.</summary>
internal sealed class SignInLog(AuditRecorder recorder, ILogger<SignInLog> logger)
{
    public Task SignedInAsync(Account account, IPAddress? address)
    {
        logger.LogInformation("{User} signed in as {Role} from {Address}", account.Name, account.Role, address);
        var way = account.Source == AccountSource.Local ? "" : $", by {account.Source.ToString().ToUpperInvariant()}";
        return AddAsync(AuditKind.SignIn, account.Name, address, $"Signed in as {account.Role}{way}.");
    }

    public Task FailedAsync(string user, IPAddress? address, LoginResult result)
    {
        var detail = result == LoginResult.NoRole ? "No group gives this user a role." : result.Refusal;
        logger.LogWarning("A login as {User} from {Address} failed. {Reason}", user, address, detail);
        return AddAsync(AuditKind.SignIn, user, address, detail, succeeded: false);
    }

    public Task SignedOutAsync(string user, IPAddress? address, string detail)
    {
        logger.LogInformation("The session of {User} ended. {Reason}", user, detail);
        return AddAsync(AuditKind.SignOut, user, address, detail);
    }

    private Task AddAsync(AuditKind kind, string user, IPAddress? address, string detail, bool succeeded = true) => recorder.AddAsync(
        TimeSpan.Zero, new AuditEntry { Kind = kind, Actor = user, Address = address?.ToString(), Detail = detail, Succeeded = succeeded });
}
