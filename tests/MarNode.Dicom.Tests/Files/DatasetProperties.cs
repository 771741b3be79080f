using CsCheck;
using static MarNode.Dicom.Tests.Samples;

namespace MarNode.Dicom.Tests.Files;

public sealed class DatasetProperties
{
    private static readonly Gen<DicomTag> Tags = Gen.OneOf<DicomTag>([.. typeof(DicomTag).GetProperties().Where(property => property.PropertyType == typeof(DicomTag))
        .Select(property => (DicomTag)property.GetValue(null)!).Where(tag => tag.Group > 4 && tag != DicomTag.PixelRepresentation)]);

    private static readonly Gen<DicomTransferSyntax> Syntaxes = Gen.OneOf(
        DicomTransferSyntax.ImplicitVRLittleEndian, DicomTransferSyntax.ExplicitVRLittleEndian, DicomTransferSyntax.ExplicitVRBigEndian, DicomTransferSyntax.DeflatedExplicitVRLittleEndian);

    [Fact]
    public void Any_data_set_survives_any_two_syntaxes_in_a_row()
    {
        foreach (var seed in Fuzz.Seeds(300))
        {
            Gen.Select(Datasets(depth: 2), Syntaxes, Syntaxes).Sample(
                (dataset, first, second) => Assert.Equal(Dump(dataset), Dump(Reread(Reread(dataset, first), second))), seed: seed, iter: 1, threads: 1);
        }
    }

    [Fact]
    public void Mutated_file_is_read_or_refused_clearly()
    {
        var fragments = new DicomFragmentSequence(DicomTag.PixelData, DicomBuffer.From(new byte[4]), [DicomBuffer.From(Noise(20)), DicomBuffer.From(Noise(6))]);
        var japanese = Image(size: 4).Set(fragments).Set(DicomTag.SpecificCharacterSet, "", "ISO 2022 IR 87").Set(DicomTag.PatientName, "\e$B9x\e(B");
        var files = Gen.OneOf(Syntaxes.Select(syntax => new DicomFile(Image(size: 4), syntax)), Gen.Const(new DicomFile(japanese, DicomTransferSyntax.RLELossless)));
        foreach (var seed in Fuzz.Seeds(5000))
        {
            Gen.Select(files, Gen.Int.Uniform.Array[1, 4]).Sample((file, changes) =>
            {
                var bytes = Fuzz.Mutate(DatasetEncoder.ToBytes(file.Dataset, file.TransferSyntax), changes);
                var header = changes[0] % 4 == 0 ? Fuzz.Mutate(file.Meta.ToBytes()[128..], changes) : file.Meta.ToBytes();
                Fuzz.MustEndCleanly(() => UseEveryValue(DicomFile.Open(new MemoryStream([.. header, .. bytes]))));
            }, seed: seed, iter: 1, threads: 1);
        }
    }

    private static void UseEveryValue(DicomFile file)
    {
        foreach (var element in file.Dataset)
        {
            _ = (file.Dataset.GetString(element.Tag), file.Dataset.GetInt32(element.Tag), file.Dataset.CharacterSet.Truncate(file.Dataset.GetBytes(element.Tag).Span, 3, 9));
        }

        file.Save(Stream.Null);
    }

    private static DicomDataset Reread(DicomDataset dataset, DicomTransferSyntax syntax) => Parse(DatasetEncoder.ToBytes(dataset, syntax), syntax);

    private static Gen<DicomDataset> Datasets(int depth) =>
        Tags.SelectMany(tag => Elements(tag, depth)).Array[0, 10].Select(elements => elements.Aggregate(new DicomDataset(), (dataset, element) => dataset.Set(element)));

    private static Gen<DicomElement> Elements(DicomTag tag, int depth) => tag.DefaultVR == DicomVR.SQ
        ? Datasets(depth - 1).Array[0, depth > 0 ? 2 : 0].Select(DicomElement (items) => new DicomSequence(tag, items))
        : Gen.Int[0, 5].SelectMany(words => Gen.Byte.Array[8 * words]).Select(DicomElement (bytes) => new DicomValue(tag, tag.DefaultVR, DicomBuffer.From(bytes)));
}
