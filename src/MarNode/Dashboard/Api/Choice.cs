namespace MarNode.Dashboard.Api;

internal static class Choice
{
    /// <summary>The member that a request names, in any letter case, or the first if it names none.</summary>
    public static T Parse<T>(string? text, string parameter)
        where T : struct, Enum =>
        string.IsNullOrEmpty(text) ? default
        : Enum.GetNames<T>().Contains(text, StringComparer.OrdinalIgnoreCase) ? Enum.Parse<T>(text, ignoreCase: true)
        : throw new BadHttpRequestException($"'{parameter}' must be one of {string.Join(", ", Enum.GetNames<T>())}.");
}
