using System.IO.Compression;
using MarNode.Imaging.Sources;

namespace MarNode.Imaging.Tests.Sources;

public sealed class ZippedMediaTests
{
    [Theory]
    [InlineData(100_000, 1000, null)]
    [InlineData(100_001, 1000, "It holds more than 100,000 files.")]
    [InlineData(1, 999, "The temporary folder has no room for it.")]
    public void A_zip_file_is_unpacked_up_to_its_limits_and_not_begun_beyond_them(int entries, long freeBytes, string? refusal)
    {
        using var folder = new TempFolder();
        using (var zip = ZipFile.Open(folder["cd.zip"], ZipArchiveMode.Create))
        {
            using (var image = zip.CreateEntry("IM1").Open())
            {
                image.Write(new byte[1000]);
            }

            // Folders count, and take no time to unpack.
            for (var index = 1; index < entries; index++)
            {
                zip.CreateEntry($"{index}/");
            }
        }

        var failure = Record.Exception(() => ZippedMedia.Unpack(folder["cd.zip"], folder["out"], freeBytes, default));

        Assert.Equal((refusal, refusal is null), (failure?.Message, File.Exists(folder["out/IM1"])));
    }
}
