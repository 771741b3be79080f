using System.ComponentModel.DataAnnotations;
using MarNode.Routing.Auditing;
using MarNode.Routing.Settings;
using MarNode.Routing.Tests.Rig;

namespace MarNode.Routing.Tests.Auditing;

public sealed class AuditTrailTests
{
    private const string Transfers = "SELECT detail FROM audit WHERE patient_id IS NOT NULL ORDER BY detail";

    [Fact]
    public async Task A_study_is_entered_once_for_each_time_that_it_comes_or_goes()
    {
        await using var site = new Site();
        await site.StartAsync();
        var series = Scans.Ct("hip", 4);
        await site.SendAsync(series);
        await site.SettleAsync();
        string[] once = ["Received objects of the study.", "Sent MAR images of the study to pacs.", "Sent objects of the study to pacs."];
        Assert.Equal(once, await site.QueryAsync<string>(Transfers));

        await site.AdvanceAsync(TimeSpan.FromMinutes(11));
        await site.SendAsync(series);
        await site.DeliveredAsync();

        Assert.Equal([once[0], once[0], once[1], once[2], once[2]], await site.QueryAsync<string>(Transfers));
    }

    [Theory]
    [InlineData(null, false, 91)]
    [InlineData(400.0, false, 401)]
    [InlineData(1.0, true, null)]
    public async Task Entries_go_after_their_days_unless_the_receiver_is_yet_to_get_them(double? days, bool hasReceiver, int? goneAfter)
    {
        await using var site = new Site();
        site.Settings = site.Settings with { Audit = new() { Days = days, Syslog = hasReceiver ? $"tcp://127.0.0.1:{Loopback.FreePort()}" : null } };
        await site.StartAsync();

        Assert.Equal(1, await AfterAsync((goneAfter ?? 1000) - 2));
        Assert.Equal(goneAfter is null ? 1 : 0, await AfterAsync(2));

        async Task<int> AfterAsync(int moreDays)
        {
            await site.AdvanceAsync(TimeSpan.FromDays(moreDays));
            await site.Node.Part<AuditKeeper>().ForgetNextAsync();
            return await site.CountAsync("audit");
        }
    }

    [Fact]
    public async Task Switched_off_it_records_nothing()
    {
        await using var site = new Site();
        site.Settings = site.Settings with { Audit = new() { Enabled = false } };
        await site.StartAsync();

        await site.SendAsync([Scans.Report("1")]);
        await site.DeliveredAsync();

        Assert.Equal(0, await site.CountAsync("audit"));
    }

    [Theory]
    [InlineData("tls://audit.example.org:6514", true)]
    [InlineData("tcp://127.0.0.1:514", true)]
    [InlineData("tcp://localhost:514", true)]
    [InlineData("tcp://audit.example.org:514", false)]
    [InlineData("tls://audit.example.org", false)]
    [InlineData("udp://127.0.0.1:514", false)]
    [InlineData("audit.example.org:6514", false)]
    public void Only_tls_leaves_the_machine(string receiver, bool isValid)
    {
        IValidatableObject settings = new AuditSettings { Syslog = receiver };

        Assert.Equal(isValid, !settings.Validate(new ValidationContext(settings)).Any());
    }
}
