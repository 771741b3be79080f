using MarNode.Dashboard.Api;
using MarNode.Routing.Configuration;
using MarNode.Routing.Settings;

namespace MarNode.Tests.Config;

public sealed class SecretTests
{
    [Fact]
    public void The_configuration_is_shown_without_the_secrets_for_AWS_and_for_mail()
    {
        var aws = new AwsSettings { AccessKeyId = "shown key", SecretAccessKey = "s3cret", SessionToken = "s3cret" };
        var oauth = new OAuth2Settings { ClientId = "shown client", ClientSecret = "s3cret" };
        var settings = new MarNodeSettings
        {
            Destinations = new Dictionary<string, DestinationSettings> { ["aws"] = new() { Aws = aws } },
            Alerts = new AlertSettings { Smtp = new SmtpSettings { OAuth2 = oauth } },
        };

        var shown = ConfigurationView.Of(new LiveSettings(settings)).Settings.ToJsonString();

        Assert.Contains("shown key", shown);
        Assert.Contains("shown client", shown);
        Assert.DoesNotContain("s3cret", shown);
    }
}
