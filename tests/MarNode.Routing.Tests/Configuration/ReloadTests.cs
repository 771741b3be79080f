using MarNode.Routing.Configuration;

namespace MarNode.Routing.Tests.Configuration;

public sealed class ReloadTests
{
    [Fact]
    public async Task A_good_edit_takes_effect_and_a_bad_one_is_reported_while_the_old_settings_stay()
    {
        await using var site = new Site();
        using var archive = new ScriptedPacs();
        var path = site.Folder["appsettings.json"];
        void Save(string name, int port, string target, int workers = 2) => File.WriteAllText(path, $$"""
            { "MarNode": { "Listener": { "Port": 0 }, "Workers": {{workers}},
              "Destinations": { "{{name}}": { "AeTitle": "PACS", "Host": "127.0.0.1", "Port": {{port}} } },
              "Routes": [ { "ForwardTo": ["{{target}}"] } ] } }
            """);
        Save("pacs", site.Pacs.Port, "pacs");
        var live = new LiveSettings(new SettingsFile(path, new Dictionary<string, string>()));
        await site.StartAsync(settings: live);

        Save("archive", archive.Port, "archiv");
        await Site.UntilAsync(() => live.ReloadError?.Contains("line 3: MarNode:Routes:0:ForwardTo:0") == true, "the report");
        await site.SendAsync([Scans.Report("old")]);
        await site.DeliveredAsync();

        Save("archive", archive.Port, "archive", workers: 3);
        await Site.UntilAsync(() => live.ReloadError is null, "the reload");
        await site.SendAsync([Scans.Report("new")]);
        await site.DeliveredAsync();

        Assert.Equal(Scans.Report("old").Uid(), Assert.Single(site.Pacs.Received).SopInstanceUid);
        Assert.Equal(Scans.Report("new").Uid(), Assert.Single(archive.Received).SopInstanceUid);
        Assert.Equal((2, "Workers"), (live.Current.Workers, Assert.Single(live.AwaitingRestart)));
        Assert.Contains("the old one stays in force", site.Log);
    }
}
