using MarNode.Dicom;
using MarNode.Imaging.Codecs;

namespace MarNode.Imaging.Tests.Codecs;

public sealed class ConformanceStatementTests
{
    private static readonly string[][] Rows =
        [.. File.ReadLines(Path.Combine(Repository.Root, "docs", "conformance.md")).Select(line => line.Split('|', StringSplitOptions.TrimEntries)).Where(cells => cells.Length > 3)];

    [Fact]
    public void It_lists_exactly_the_syntaxes_that_can_be_decoded()
    {
        var decodable = typeof(DicomTransferSyntax).GetFields().Select(field => (DicomTransferSyntax)field.GetValue(null)!).Where(PixelFrames.CanDecode);
        var listed = Rows.Where(cells => $"{cells[2]}.".StartsWith("1.2.840.10008.1.2.", StringComparison.Ordinal));

        Assert.Equal(decodable.Select(syntax => (syntax.Name, syntax.Uid)), listed.Select(cells => (cells[1], cells[2])));
    }

    [Fact]
    public void It_gives_the_implementation_class_uid() =>
        Assert.Equal(DicomImplementation.ClassUid, Rows.Single(cells => cells[1] == "Implementation Class UID")[2]);
}
