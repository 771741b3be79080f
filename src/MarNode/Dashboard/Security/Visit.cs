using MarNode.Routing.Operating;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Dashboard.Security;

/// <summary>Who is behind the request at hand.</summary>
public sealed class Visit
{
    /// <summary>Null without a login.</summary>
    public string? User { get; set; }

    /// <summary>Null until the visitor is admitted.</summary>
    public UserRole? Role { get; set; }

    /// <summary>False while the ledger cannot say whether the session has ended. No patient is shown then.</summary>
    public bool IsVerified { get; set; } = true;

    /// <summary>The name under which actions are recorded.</summary>
    public string Actor => User ?? $"anonymous at {Address}";

    public string? Address { get; set; }

    /// <summary>Whether a page that is open asks, and no person.</summary>
    public bool IsRefresh { get; set; }

    /// <summary>What each form must send back, and no other site can know.</summary>
    public string FormToken => field ??= IssueFormToken();

    /// <summary>The outcome of the action that led here.</summary>
    public (bool IsGood, string Text)? Notice { get; set; }

    /// <summary>Is called only for a page with a form, so that other answers set no cookie.</summary>
    internal Func<string> IssueFormToken { get; set; } = () => "";

    internal Asker Asker => new(Actor) { Address = Address };

    public bool May(UserRole needed) => Role >= needed;

    internal AuditEntry Entry(AuditKind kind, string detail) => Asker.Entry(kind, detail);
}
