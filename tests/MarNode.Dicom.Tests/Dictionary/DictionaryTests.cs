namespace MarNode.Dicom.Tests.Dictionary;

public sealed class DictionaryTests
{
    [Fact]
    public void Every_named_tag_is_in_the_table_under_its_name()
    {
        var named = typeof(DicomTag).GetProperties().Where(property => property.PropertyType == typeof(DicomTag)).ToList();

        Assert.InRange(named.Count, 4000, 6000);
        Assert.All(named, property => Assert.Equal((property.Name, true), property.GetValue(null) is DicomTag tag ? (tag.Keyword, tag.DefaultVR.IsKnown()) : default));
    }

    [Fact]
    public void Keywords_are_found_in_any_letter_case()
    {
        Assert.True(DicomTag.TryFromKeyword("bodypartEXAMINED", out var tag));
        Assert.Equal("(0018,0015) BodyPartExamined", tag.ToString());
        Assert.False(DicomTag.TryFromKeyword("BodyPart", out _));
    }

    [Theory]
    [InlineData(0x6002, 0x3000, DicomVR.OW)]
    [InlineData(0x6001, 0x3000, DicomVR.UN)]
    [InlineData(0x0019, 0x0010, DicomVR.LO)]
    [InlineData(0x0019, 0x0000, DicomVR.UL)]
    [InlineData(0x0018, 0x9391, DicomVR.CS)]
    public void Repeating_private_and_new_tags_have_their_vr(ushort group, ushort element, DicomVR vr) => Assert.Equal(vr, new DicomTag(group, element).DefaultVR);

    [Fact]
    public void Derived_uid_never_changes_and_depends_on_where_its_parts_divide()
    {
        Assert.Equal("2.25.89139764471349515755813040146450297003", DicomUID.Derive("ab", "c"));
        Assert.NotEqual(DicomUID.Derive("ab", "c"), DicomUID.Derive("a", "bc"));
    }

    [Theory]
    [InlineData("1.2.0.30", true)]
    [InlineData("1.02", false)]
    [InlineData("1..2", false)]
    [InlineData("", false)]
    [InlineData("1.2/../3", false)]
    public void Uids_are_validated(string uid, bool valid) => Assert.Equal(valid, DicomUID.IsValid(uid));
}
