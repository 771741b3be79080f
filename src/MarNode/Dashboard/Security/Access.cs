using MarNode.Routing.Settings;

namespace MarNode.Dashboard.Security;

/// <summary>Who may use an endpoint. One without this, or AllowAnonymous, is refused to everybody.</summary>
/// <param name="Role">The least that will do.</param>
/// <param name="WithoutLedger">Whether it is served while the ledger cannot vouch for a session.</param>
internal sealed record Access(UserRole Role, bool WithoutLedger);

internal static class AccessConventions
{
    public static TBuilder For<TBuilder>(this TBuilder endpoint, UserRole role, bool withoutLedger = false)
        where TBuilder : IEndpointConventionBuilder => endpoint.WithMetadata(new Access(role, withoutLedger));
}
