namespace MarNode.Dicom.Tests.Data;

public sealed class DicomCharacterSetTests
{
    [Fact]
    public void Text_follows_a_character_set_that_is_replaced_or_removed()
    {
        var dataset = new DicomDataset().Set(DicomTag.SpecificCharacterSet, "ISO_IR 144").SetBytes(DicomTag.PatientName, DicomVR.PN, "ü"u8.ToArray());

        Assert.Equal("УМ", dataset.GetString(DicomTag.PatientName));
        Assert.Equal("ü", dataset.Set(DicomTag.SpecificCharacterSet, "ISO_IR 192").GetString(DicomTag.PatientName));
        Assert.Equal("Ã¼", dataset.Remove(DicomTag.SpecificCharacterSet).GetString(DicomTag.PatientName));
    }

    [Theory]
    [InlineData("ISO_IR 100", "48FC667465", "Hüfte")]
    [InlineData("ISO_IR 144", "B1D5D4E0DE", "Бедро")]
    [InlineData("ISO IR 192", "E882A1F0A08080C3BC", "股𠀀ü")]
    [InlineData("GB18030", "F7C5A2E39532823661", "髋€𠀀a")]
    [InlineData("GBK", "815C61", "乗a")]
    [InlineData("ISO_IR 13", "BABC2061", "ｺｼ a")]
    [InlineData("\\ISO 2022 IR 87", "611B244239784B5C1B284262", "a腰本b")]
    [InlineData("\\ISO 2022 IR 87\\ISO 2022 IR 159", "1B24284430211B284261", "丂a")]
    [InlineData("ISO_IR 9999", "48FC667465", "Hüfte")]
    [InlineData("\\ISO 2022 IR 149", "611B242943C7E3B8AE", "a허리")]
    public void Text_is_decoded_and_cut_only_between_characters(string terms, string hex, string text)
    {
        var bytes = Convert.FromHexString(hex);
        var dataset = new DicomDataset().Set(DicomTag.SpecificCharacterSet, terms).SetBytes(DicomTag.SeriesDescription, DicomVR.LO, bytes);
        var characters = text.EnumerateRunes().Select(rune => rune.ToString()).ToList();

        Assert.Equal([text], dataset.GetStrings(DicomTag.SeriesDescription));
        for (var count = 0; count <= characters.Count; count++)
        {
            Assert.Equal($"{string.Concat(characters[..count])} MAR", dataset.CharacterSet.Decode([.. dataset.CharacterSet.Truncate(bytes, count, 64), .. " MAR"u8]));
        }

        for (var length = 0; length <= bytes.Length; length++)
        {
            var cut = dataset.CharacterSet.Truncate(bytes, 64, length);
            Assert.InRange(cut.Length, 0, length);
            Assert.StartsWith(dataset.CharacterSet.Decode(cut), text, StringComparison.Ordinal);
        }
    }

    [Fact]
    public void Items_inherit_the_character_set()
    {
        var item = new DicomDataset().SetBytes(DicomTag.CodeMeaning, DicomVR.LO, "Hüfte"u8.ToArray());
        var bytes = DatasetEncoder.ToBytes(Samples.Image().SetSequence(DicomTag.AnatomicRegionSequence, item), DicomTransferSyntax.ImplicitVRLittleEndian);

        Assert.Equal("Hüfte", Samples.Parse(bytes).Clone().GetItem(DicomTag.AnatomicRegionSequence)!.GetString(DicomTag.CodeMeaning));
    }
}
