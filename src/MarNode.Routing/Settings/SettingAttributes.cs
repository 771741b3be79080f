using System.ComponentModel.DataAnnotations;

namespace MarNode.Routing.Settings;

/// <summary>A setting whose value is never shown.</summary>
[AttributeUsage(AttributeTargets.Property)]
public sealed class SecretAttribute : Attribute;

/// <summary>A path, which starts at the configuration file's folder if it is relative.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class FilePathAttribute : Attribute;

/// <summary>A value of representation AE (PS3.5 table 6.2-1).</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class AeTitleAttribute() : ValidationAttribute("must be 1 to 16 ASCII characters, without a backslash.")
{
    public override bool IsValid(object? value) =>
        value is not string title || (title.Length is > 0 and <= 16 && title.All(character => character is >= ' ' and <= '~' and not '\\'));
}

/// <summary>A setting that has no meaning beside another of its section. There it is neither required nor allowed.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class NotWithAttribute(string other) : Attribute
{
    public string Other => other;
}

/// <summary>A setting that must be written even where it is empty, since an oversight would do harm.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class ExplicitAttribute(string advice) : Attribute
{
    public string Advice => advice;
}

/// <summary>A URL that the node calls. It holds no login, since it is shown and logged.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class HttpUrlAttribute() : ValidationAttribute("must begin with https:// or http://, and hold no user name or password.")
{
    public override bool IsValid(object? value) =>
        value is not string text
        || (Uri.TryCreate(text, UriKind.Absolute, out var url) && url is { Scheme: "https" or "http", UserInfo: "", Fragment: "" });
}
