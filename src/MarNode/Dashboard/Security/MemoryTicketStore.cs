using System.Collections.Concurrent;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;

namespace MarNode.Dashboard.Security;

/// <summary>Keeps the sessions on the server, so that signing out also ends every copy of a cookie.</summary>
internal sealed class MemoryTicketStore(TimeProvider clock) : ITicketStore
{
    private readonly ConcurrentDictionary<string, AuthenticationTicket> _tickets = new();

    public Task<string> StoreAsync(AuthenticationTicket ticket)
    {
        foreach (var expired in _tickets.Where(entry => HasExpired(entry.Value)))
        {
            _tickets.TryRemove(expired);
        }

        var key = RandomNumberGenerator.GetHexString(64);
        _tickets[key] = ticket;
        return Task.FromResult(key);
    }

    public Task<AuthenticationTicket?> RetrieveAsync(string key) =>
        Task.FromResult(_tickets.TryGetValue(key, out var ticket) && !HasExpired(ticket) ? ticket : null);

    public Task RenewAsync(string key, AuthenticationTicket ticket)
    {
        _tickets[key] = ticket;
        return Task.CompletedTask;
    }

    public Task RemoveAsync(string key)
    {
        _tickets.TryRemove(key, out _);
        return Task.CompletedTask;
    }

    private bool HasExpired(AuthenticationTicket ticket) => ticket.Properties.ExpiresUtc <= clock.GetUtcNow();
}
