using System.Net;

namespace MarNode.Dashboard.Security;

/// <param name="Name">As it was typed.</param>
/// <param name="Address">Where it came from.</param>
/// <param name="Browser">The mark of a browser in which this user has signed in before.</param>
internal sealed record LoginAttempt(string Name, IPAddress Address, string? Browser = null)
{
    public string Key => Name.Trim().ToUpperInvariant();
}

/// <summary>Counts wrong passwords. A known browser has a count of its own, so that nobody else can lock its user out.</summary>
internal sealed class LoginLimits(TimeProvider clock)
{
    public const int MaxPerAddressAndName = 5;

    public static readonly TimeSpan Window = TimeSpan.FromMinutes(5);

    private const int MaxPerAddress = 20;
    private const int MaxPerName = 50;

    private readonly List<(LoginAttempt Attempt, long At)> _failures = [];

    public bool IsLockedOut(LoginAttempt attempt)
    {
        List<LoginAttempt> failed;
        lock (_failures)
        {
            _failures.RemoveAll(failure => clock.GetElapsedTime(failure.At) >= Window);
            failed = _failures.ConvertAll(failure => failure.Attempt);
        }

        return failed.Count(other => IsSameGuesser(attempt, other)) >= MaxPerAddressAndName
            || (attempt.Browser is null && failed.Count(other => other.Address.Equals(attempt.Address)) >= MaxPerAddress)
            || (attempt.Browser is null && failed.Count(other => other.Key == attempt.Key) >= MaxPerName);
    }

    public void NoteFailure(LoginAttempt attempt)
    {
        lock (_failures)
        {
            _failures.Add((attempt, clock.GetTimestamp()));
        }
    }

    public void NoteSuccess(LoginAttempt attempt)
    {
        lock (_failures)
        {
            _failures.RemoveAll(failure => IsSameGuesser(attempt, failure.Attempt));
        }
    }

    private static bool IsSameGuesser(LoginAttempt one, LoginAttempt other) =>
        one.Key == other.Key && one.Browser == other.Browser && (one.Browser is not null || one.Address.Equals(other.Address));
}
