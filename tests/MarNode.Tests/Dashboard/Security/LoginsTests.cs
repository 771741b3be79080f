using System.Net;
using MarNode.Dashboard.Security;
using MarNode.Routing.Configuration;
using MarNode.Routing.Settings;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace MarNode.Tests.Dashboard.Security;

public sealed class LoginsTests : IDisposable
{
    private readonly FakeTimeProvider _clock = new();
    private readonly Logins _logins;

    public LoginsTests()
    {
        var users = new Dictionary<string, UserSettings> { ["Admin"] = new() { PasswordHash = PasswordHashes.Create("right", iterations: 1000) } };
        var live = new LiveSettings(new MarNodeSettings { Dashboard = new() { Users = users } });
        _logins = new Logins(live, new LocalUsers(live, new AdminPassword("unused", NullLogger<AdminPassword>.Instance)), new LoginLimits(_clock), (_, _, _) => Task.CompletedTask);
    }

    public void Dispose() => _logins.Dispose();

    [Fact]
    public async Task Guesses_made_at_once_get_five_tries_and_then_even_the_right_one_waits()
    {
        var results = await Task.WhenAll(Enumerable.Range(0, 30).Select(guess => Task.Run(() => TryAsync(guess % 2 == 0 ? "admin" : "ADMIN ", $"{guess}"))));

        Assert.Equal(5, results.Count(result => result != LoginResult.LockedOut));
        Assert.Equal(LoginResult.LockedOut, await TryAsync("admin", "right"));
        Assert.Equal("Admin", (await TryAsync("admin", "right", host: 2)).Account?.Name);
        _clock.Advance(LoginLimits.Window);
        Assert.Equal("Admin", (await TryAsync("admin", "right")).Account?.Name);
    }

    [Fact]
    public async Task Changing_the_name_or_the_address_does_not_lift_the_limit()
    {
        var byName = await Task.WhenAll(Enumerable.Range(0, 30).Select(guess => TryAsync($"user{guess}", "right")));
        var byAddress = await Task.WhenAll(Enumerable.Range(2, 60).Select(host => TryAsync("admin", "wrong", host)));

        Assert.All(byName, result => Assert.Null(result.Account));
        Assert.Equal((20, 50), (byName.Count(result => result != LoginResult.LockedOut), byAddress.Count(result => result != LoginResult.LockedOut)));
    }

    [Fact]
    public void Setting_the_clock_does_not_lift_the_limit()
    {
        var clock = new ShiftedClock();
        var (limits, attempt) = (new LoginLimits(clock), new LoginAttempt("admin", IPAddress.Loopback));
        for (var guess = 0; guess < LoginLimits.MaxPerAddressAndName; guess++)
        {
            limits.NoteFailure(attempt);
        }

        clock.Shift = TimeSpan.FromHours(1);

        Assert.True(limits.IsLockedOut(attempt));
    }

    [Fact]
    public async Task The_command_hashes_a_piped_password_and_refuses_a_short_one()
    {
        var hashed = await HashAsync("pässword with spaces");

        Assert.StartsWith("pbkdf2-sha256:600000:", hashed.Succeeded().Output);
        Assert.True(PasswordHashes.Verify("pässword with spaces", hashed.Output.TrimEnd()));
        Assert.Equal(2, (await HashAsync("short")).ExitCode);

        static Task<ProcessResult> HashAsync(string password) => ProcessResult.RunAsync("/bin/sh", "-c", "printf '%s\\r\\n' \"$1\" | \"$0\" hash-password", ProcessResult.MarNodePath, password);
    }

    private Task<LoginResult> TryAsync(string name, string password, int host = 1) =>
        _logins.CheckAsync(new LoginAttempt(name, IPAddress.Parse($"192.0.2.{host}")), password, CancellationToken.None);
}
