using System.Diagnostics;
using System.IO.Compression;
using System.Text.Json.Nodes;
using MarNode.Dicom;
using MarNode.EndToEnd.Tests.Serving;

namespace MarNode.EndToEnd.Tests.Images;

public sealed class PatientMediaTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public PatientMediaTests()
    {
        Directory.CreateDirectory(_folder["cd/DICOM"]);
        Directory.CreateDirectory(_folder["tmp"]);
        foreach (var (index, slice) in Cylinders.Series("Hip", 2).Index())
        {
            new DicomFile(slice).Save(_folder[$"cd/DICOM/IM{index}"]);
        }

        var meta = new DicomFileMeta(
            DicomUID.MediaStorageDirectoryStorage, "2.25.1", DicomTransferSyntax.ExplicitVRLittleEndian);
        File.WriteAllBytes(_folder["cd/DICOMDIR"], meta.ToBytes());
        File.WriteAllText(_folder["cd/AUTORUN.INF"], "[autorun]");
        ZipFile.CreateFromDirectory(
            _folder["cd"], _folder["cd.zip"], CompressionLevel.NoCompression, includeBaseDirectory: false);
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_CD_gives_the_same_as_its_folder_its_DICOMDIR_and_a_zip_file()
    {
        var ofFolder = (await RunAsync("detect", "cd", "--json")).Succeeded().Output;
        Assert.Equal(2, JsonNode.Parse(ofFolder)![0]!["metalSlices"]!.AsArray().Count);
        Assert.Equal(ofFolder, (await RunAsync("detect", "cd/DICOMDIR", "--json")).Succeeded().Output);
        Assert.Equal(ofFolder, (await RunAsync("detect", "cd.zip", "--json")).Succeeded().Output);

        (await RunAsync("correct", "cd.zip", "out", "--pipeline", "li")).Succeeded();

        Assert.Equal(
            "Hip MAR", DicomFile.OpenHeader(_folder["out/DICOM/IM1"]).Dataset.GetString(DicomTag.SeriesDescription));
        Assert.Empty(Directory.GetDirectories(_folder["tmp"]));
    }

    [Theory]
    [InlineData("a changed pixel", "is damaged")]
    [InlineData("cut short", "Cannot unpack 'cd.zip'")]
    [InlineData("encrypted", "It is encrypted")]
    [InlineData("too large", "more than 16 GB")]
    [InlineData("a name that leads out", "leads out of its folder")]
    public async Task A_zip_file_that_cannot_be_trusted_is_refused_and_leaves_nothing(string fault, string told)
    {
        if (fault is "a name that leads out" or "too large")
        {
            using var archive = ZipFile.Open(_folder["cd.zip"], ZipArchiveMode.Update);
            Array.ForEach([.. "abcde"], name => archive.CreateEntry($"../../{name}"));
        }

        var zip = File.ReadAllBytes(_folder["cd.zip"]);
        var listed = Enumerable.Range(0, zip.Length).Where(at => zip.AsSpan(at).StartsWith("PK\x01\x02"u8)).ToList();
        zip[zip.Length / 3] ^= (byte)(fault == "a changed pixel" ? 1 : 0);
        zip[listed[0] + 8] |= (byte)(fault == "encrypted" ? 1 : 0);
        listed.ForEach(entry => zip[entry + 27] |= (byte)(fault == "too large" ? 0xF0 : 0));
        File.WriteAllBytes(_folder["cd.zip"], fault == "cut short" ? zip[..(zip.Length / 2)] : zip);

        var result = await RunAsync("detect", "cd.zip");

        Assert.Equal(1, result.ExitCode);
        Assert.Contains(told, result.Error);
        Assert.Empty(Directory.GetFileSystemEntries(_folder["tmp"]));
    }

    private Task<ProcessResult> RunAsync(params string[] arguments) => ProcessResult.RunAsync(
        new ProcessStartInfo(ProcessResult.MarNodePath, arguments)
        {
            WorkingDirectory = _folder.Path,
            Environment = { ["TMPDIR"] = _folder["tmp"], ["TMP"] = _folder["tmp"] },
        });
}
