using System.Security.Cryptography;
using System.Text;
using MarNode.Correction.Catalog;

namespace MarNode.Correction.Auto.Learned;

/// <summary>The files of the trained networks, which lie in <c>models</c> beside the program. Their checksums are built in.</summary>
internal static class Weights
{
    /// <summary>The output of <c>sha256sum</c>: a line for each network, in the order in which they run.</summary>
    private static readonly string Checksums = new StreamReader(typeof(Weights).Assembly.GetManifestResourceStream("auto.sha256")!).ReadToEnd();

    public static string Folder { get; } = Path.Combine(AppContext.BaseDirectory, "models");

    /// <summary>The start of the SHA-256 of the list of checksums. It names these weights, and needs no file to be read.</summary>
    public static string Hash { get; } = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Checksums)))[..16];

    /// <exception cref="PipelineException">A file is missing, or is not the one that this release was tested with.</exception>
    public static byte[][] Read(string folder) => [.. Checksums.Split('\n', StringSplitOptions.RemoveEmptyEntries)
        .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        .Select(fields => Read(Path.Combine(folder, fields[1]), checksum: fields[0]))];

    private static byte[] Read(string path, string checksum)
    {
        try
        {
            var bytes = File.ReadAllBytes(path);
            return Convert.ToHexStringLower(SHA256.HashData(bytes)) == checksum ? bytes : throw Refusal(path, "are damaged, or from another release");
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            throw Refusal(path, problem is FileNotFoundException or DirectoryNotFoundException ? "are missing" : "cannot be read");
        }
    }

    private static PipelineException Refusal(string path, string cause) =>
        new($"The network's weights in '{path}' {cause}. Install MarNode again, or give pipeline 'auto' the option Network=off.");
}
