using MarNode.Routing.Configuration;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Runtime;

/// <summary>Gives out this node's leases.</summary>
internal sealed class Leases(Ledger ledger, LiveSettings live, Loops loops)
{
    public long Ms => (long)(live.Current.Node.LeaseSeconds * 1000);

    public static string NewToken() => Guid.NewGuid().ToString("N");

    /// <param name="renew">Extends the claim, and says whether it is still held.</param>
    public Lease Keep(Func<LedgerSession, bool> renew) => new(ledger, loops, TimeSpan.FromMilliseconds(Math.Min(Ms / 4, 1000)), renew);
}
