using MarNode.Routing.Settings;

namespace MarNode.Routing.Configuration;

/// <summary>The checks on how a destination's URL and credentials fit together.</summary>
internal static class DicomWebRules
{
    public static void Check(DestinationSettings destination, string path, SettingProblems problems)
    {
        (string Name, object? Value)[] logins =
        [
            (nameof(destination.Username), destination.Username),
            (nameof(destination.BearerToken), destination.BearerToken),
            (nameof(destination.OAuth2), destination.OAuth2),
            (nameof(destination.GoogleKeyFile), destination.GoogleKeyFile),
            (nameof(destination.Aws), destination.Aws),
        ];
        var given = logins.Where(login => login.Value is not null).Select(login => login.Name).ToList();
        if (destination.Url is null && given.Count > 0)
        {
            problems.Add($"{path}:{given[0]}", "is for a DICOMweb destination, but there is no Url.");
        }
        else if (given.Count > 1)
        {
            problems.Add($"{path}:{given[1]}", $"does not go with {given[0]}. Keep one way to log in.");
        }

        if (destination is { Username: null, Password: not null })
        {
            problems.Add($"{path}:Username", "is missing, though there is a Password.");
        }
        else if (destination.Username?.Contains(':') == true)
        {
            problems.Add($"{path}:Username", "must not hold a colon, which Basic authentication cannot carry.");
        }

        if (destination.BearerToken?.Trim() is { } token && (token.Length == 0 || token.Any(letter => letter is <= ' ' or > '~')))
        {
            problems.Add($"{path}:BearerToken", "must be the token alone, without the word Bearer, spaces or line breaks.");
        }

        if (Uri.TryCreate(destination.Url, UriKind.Absolute, out var url))
        {
            CheckUrl(url, destination, path, problems);
        }

        if (destination.Aws is { } aws && !aws.Region.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '-'))
        {
            problems.Add($"{path}:Aws:Region", "must be a region's code, such as eu-west-1.");
        }

        ServiceAccountKey? key = null;
        if (destination.GoogleKeyFile is { } file)
        {
            problems.AddIfUnusable($"{path}:GoogleKeyFile", () => key = ServiceAccountKey.Read(file));
        }

        if (!destination.AllowUnencrypted)
        {
            RefuseUnencrypted(given.Count > 0 ? destination.Url : null, "the password or token", $"{path}:Url");
            RefuseUnencrypted(destination.OAuth2?.TokenUrl, "the client secret", $"{path}:OAuth2:TokenUrl");
            if (key is not null && Unencrypted.LeavesMachine(key.TokenUrl))
            {
                problems.Add($"{path}:GoogleKeyFile", "has a token_uri that begins with http://. Use https://.");
            }
        }

        void RefuseUnencrypted(string? address, string secret, string setting)
        {
            if (Unencrypted.LeavesMachine(address))
            {
                problems.Add(
                    setting,
                    $"begins with http://, so {secret} would cross the network unencrypted. Use https://, "
                    + "or add \"AllowUnencrypted\": true to the destination, beside its Url.");
            }
        }
    }

    private static void CheckUrl(Uri url, DestinationSettings destination, string path, SettingProblems problems)
    {
        if (url.Query.Length > 0 || url.AbsolutePath.TrimEnd('/').EndsWith("/studies", StringComparison.Ordinal))
        {
            problems.Add($"{path}:Url", "must be the service's root, such as https://pacs/dicom-web, without /studies or a query.");
        }
        else if (url.Scheme == Uri.UriSchemeHttp && destination.Tls is not null)
        {
            problems.Add($"{path}:Url", "must begin with https://, since the destination has Tls.");
        }
    }
}
