namespace MarNode.Dashboard.Pages;

/// <summary>
/// Keeps the latest searches in memory, each under a random key. So its page has an address that names no patient, and
/// can be refreshed or gone back to without asking the destination again.
/// </summary>
internal sealed class PriorSearches(TimeProvider clock)
{
    private const int MaxKept = 100;

    private static readonly TimeSpan Lifetime = TimeSpan.FromMinutes(30);

    private static readonly PriorSearch Expired = new() { Problem = "This search is no longer kept. Search again." };

    private readonly List<(string Actor, long At, PriorSearch Search)> _kept = [];

    public string Keep(PriorSearch search, string actor)
    {
        lock (_kept)
        {
            _kept.Add((actor, clock.GetTimestamp(), search));
            _kept.RemoveRange(0, Math.Max(0, _kept.Count - MaxKept));
        }

        return search.Key;
    }

    /// <summary>Only for the one who made it, since that is who the record says has seen it.</summary>
    public PriorSearch Find(string key, string actor)
    {
        lock (_kept)
        {
            _kept.RemoveAll(entry => clock.GetElapsedTime(entry.At) > Lifetime);
            return _kept.Find(entry => entry.Search.Key == key && entry.Actor == actor).Search ?? Expired;
        }
    }
}
