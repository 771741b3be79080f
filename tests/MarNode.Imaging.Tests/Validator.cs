using MarNode.Dicom;

namespace MarNode.Imaging.Tests;

/// <summary>David Clunie's dciodvfy, which checks an object against its IOD.</summary>
internal static class Validator
{
    public static async Task<string[]> ErrorsAsync(string path)
    {
        var result = await ProcessResult.RunAsync(Require.Program("dciodvfy", "dicom3tools"), path);
        var lines = (result.Error + result.Output).Split('\n');
        Assert.Contains(lines, line => line.EndsWith("CTImage", StringComparison.Ordinal));
        return [.. lines.Where(line => line.Contains("Error", StringComparison.Ordinal))];
    }

    public static async Task<string[]> ErrorsAsync(DicomDataset image)
    {
        using var folder = new TempFolder();
        new DicomFile(image).Save(folder["image.dcm"]);
        return await ErrorsAsync(folder["image.dcm"]);
    }
}
