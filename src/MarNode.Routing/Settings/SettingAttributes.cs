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
