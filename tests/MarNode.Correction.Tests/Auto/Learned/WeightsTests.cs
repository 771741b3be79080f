using System.Security.Cryptography;
using MarNode.Correction.Auto.Learned;
using MarNode.Correction.Catalog;

namespace MarNode.Correction.Tests.Auto.Learned;

public class WeightsTests
{
    [Fact]
    public void The_settings_name_the_weights_only_while_they_are_used()
    {
        var checksums = Directory.GetFiles(Weights.Folder, "*.onnx").Order()
            .Select(path => $"{Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(path)))}  {Path.GetFileName(path)}\n");
        var hash = Convert.ToHexStringLower(SHA256.HashData(System.Text.Encoding.ASCII.GetBytes(string.Concat(checksums))));

        Assert.Equal($"auto Network=on weights={hash[..16]}", PipelineCatalog.Create("auto").Settings);
        Assert.Equal("auto Network=off", PipelineCatalog.Create("auto", [new("network", "OFF")]).Settings);
    }

    [Fact]
    public void The_weights_take_under_ten_megabytes() => Assert.InRange(Weights.Read(Weights.Folder).Sum(file => file.Length), 1, 10_000_000);

    [Theory]
    [InlineData("deleted", "are missing")]
    [InlineData("cut short", "are damaged")]
    [InlineData("one bit", "are damaged")]
    [InlineData("a folder", "cannot be read")]
    public void A_bad_file_is_named_with_the_cure(string damage, string cause)
    {
        using var folder = new TempFolder();
        File.Copy(Path.Combine(Weights.Folder, "auto-1.onnx"), folder["auto-1.onnx"]);
        var bytes = Weights.Read(Weights.Folder)[1];
        switch (damage)
        {
            case "cut short": File.WriteAllBytes(folder["auto-2.onnx"], bytes[..^1]); break;
            case "one bit": File.WriteAllBytes(folder["auto-2.onnx"], [.. bytes[..9000], (byte)(bytes[9000] ^ 1), .. bytes[9001..]]); break;
            case "a folder": Directory.CreateDirectory(folder["auto-2.onnx"]); break;
        }

        var problem = Assert.Throws<PipelineException>(() => LearnedMethod.Load(folder.Path));

        Assert.Matches($"auto-2.onnx' {cause}.*Network=off", problem.Message);
    }
}
