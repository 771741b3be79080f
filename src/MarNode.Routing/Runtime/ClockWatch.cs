using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Runtime;

/// <summary>Keeps the ledger's due times in step with a clock that is set back, while the node runs or while it is stopped.</summary>
internal sealed class ClockWatch(Ledger ledger, ILogger logger)
{
    public async Task LookAsync()
    {
        if (await ledger.ReadAsync(Upkeep.IsClockDue) && await ledger.WriteLazilyAsync(Upkeep.FollowClock) is > 0 and var stepMs)
        {
            logger.LogWarning("The clock has stepped back by {Seconds} s. The work that waits was moved with it", stepMs / 1000);
        }
    }
}
