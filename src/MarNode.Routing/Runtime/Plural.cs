namespace MarNode.Routing.Runtime;

internal static class Plural
{
    public static string Of(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count:N0} {noun}s";
}
