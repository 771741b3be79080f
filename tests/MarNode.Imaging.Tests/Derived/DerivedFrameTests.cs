using MarNode.Dicom;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Tests.Derived;

/// <summary>The images of enhanced objects can be told apart, and sorted, as their frames could.</summary>
public class DerivedFrameTests
{
    [Theory]
    [InlineData(new[] { 1, 2, 3 }, new[] { 3, 3, 3 })]
    [InlineData(new[] { 1, 1, 1 }, new[] { 3, 3, 3 })]
    [InlineData(new[] { 0, 1, 2 }, new[] { 2, 3, 2 })]
    [InlineData(new[] { 1, 2, int.MaxValue }, new[] { 3, 2, 3 })]
    public void Frames_of_several_objects_get_unique_numbers_in_order(int[] instanceNumbers, int[] frames)
    {
        using var scan = new Scan();
        Array.ForEach([2, 0, 1], index => scan.Add(EnhancedScan.TimePoint(index + 1, instanceNumbers[index], frames[index])));

        var derived = scan.Correct().Derived.OrderBy(image => image.GetInt32(InstanceNumber)).ToArray();

        Assert.Equal(frames.Sum(), derived.DistinctBy(image => image.GetInt32(InstanceNumber)).Count());
        Assert.Equal(
            frames.SelectMany((count, index) => Enumerable.Range(1, count).Select(frame => $"{index + 1}/{frame}")),
            derived.Select(image => $"{image.GetInt32(TemporalPositionIdentifier)}/{image.GetItem(SourceImageSequence)!.GetInt32(ReferencedFrameNumber)}"));
    }

    [Theory]
    [InlineData(1, 2, true)]
    [InlineData(2, 1, true)]
    [InlineData(1, 2, false)]
    public void Object_that_comes_late_takes_no_number_that_was_sent(int early, int late, bool earlyFileRemains)
    {
        using var scan = new Scan();
        scan.Add(EnhancedScan.TimePoint(early, early));
        Assert.Equal([1, 2, 3], Numbers(scan.Correct().Derived));
        scan.Paths.RemoveAll(_ => !earlyFileRemains);
        var derived = scan.Paths.ToHashSet();
        scan.Add(EnhancedScan.TimePoint(late, late));

        Assert.Equal([4, 5, 6], Numbers(scan.Correct(adjust: job => job with { AlreadyDerived = derived, Continues = true }).Derived));
    }

    [Fact]
    public void Parts_of_a_concatenation_are_numbered_through()
    {
        using var scan = new Scan();
        scan.Add(EnhancedScan.TimePoint(2, instanceNumber: 7, frames: 2).Set(ConcatenationUID, "1.2.9").Set(ConcatenationFrameOffsetNumber, 3));
        scan.Add(EnhancedScan.TimePoint(1, instanceNumber: 7, frames: 3).Set(ConcatenationUID, "1.2.9").Set(ConcatenationFrameOffsetNumber, 0));

        Assert.Equal([1, 2, 3, 4, 5], Numbers(scan.Correct().Derived));
    }

    [Fact]
    public void Converted_frames_keep_the_numbers_of_their_images()
    {
        using var scan = new Scan();
        var image = EnhancedScan.Create(DicomUID.LegacyConvertedEnhancedCTImageStorage);
        foreach (var (index, groups) in EnhancedScan.PerFrame(image).Index())
        {
            groups.SetSequence(UnassignedPerFrameConvertedAttributesSequence, new DicomDataset().Set(InstanceNumber, 40 + index));
        }

        scan.Add(image);

        Assert.Equal([40, 41, 42], Numbers(scan.Correct().Derived));
    }

    [SkippableTheory]
    [InlineData("FrameContentSequence", "TemporalPositionIndex", "TemporalPositionIdentifier")]
    [InlineData("FrameContentSequence", "TemporalPositionIndex", "TemporalPositionIndex")]
    [InlineData("FrameContentSequence", "StackID", "StackID")]
    [InlineData("FrameContentSequence", "InStackPositionNumber", "InStackPositionNumber")]
    [InlineData("FrameContentSequence", "FrameLabel", "FrameLabel")]
    [InlineData("TemporalPositionSequence", "TemporalPositionTimeOffset", "TemporalPositionTimeOffset")]
    [InlineData("CardiacSynchronizationSequence", "NominalPercentageOfCardiacPhase", "NominalPercentageOfCardiacPhase")]
    [InlineData("CardiacSynchronizationSequence", "NominalCardiacTriggerDelayTime", "TriggerTime")]
    [InlineData("RespiratorySynchronizationSequence", "NominalPercentageOfRespiratoryPhase", "NominalPercentageOfRespiratoryPhase")]
    [InlineData("ContrastBolusUsageSequence", "ContrastBolusAgentPhase", "ContrastBolusAgentPhase")]
    [InlineData("CTReconstructionSequence", "ImageFilter", "ImageFilter")]
    [InlineData("CTPositionSequence", "TablePosition", "TablePosition")]
    public async Task What_tells_frames_apart_survives(string groupKeyword, string keyword, string derivedKeyword)
    {
        using var scan = new Scan();
        var image = EnhancedScan.Create();
        foreach (var (index, groups) in EnhancedScan.PerFrame(image).Index())
        {
            var item = Tag(keyword).DefaultVR is DicomVR.UL or DicomVR.FD or DicomVR.FL
                ? new DicomDataset().Set(Tag(keyword), 10 + index)
                : new DicomDataset().Set(Tag(keyword), $"{10 + index}");
            groups.SetSequence(Tag(groupKeyword), item);
        }

        scan.Add(image);

        var derived = scan.Correct().Derived;

        Assert.Equal(["12", "11", "10"], derived.Select(frame => frame.GetString(Tag(derivedKeyword))));
        Assert.Empty(await Validator.ErrorsAsync(derived[1]));
    }

    [Fact]
    public void Frame_has_its_own_time_and_contrast_agent()
    {
        using var scan = new Scan();
        var image = EnhancedScan.Create().Set(AcquisitionTime, "080000")
            .SetSequence(ContrastBolusAgentSequence, new DicomDataset().Set(CodeMeaning, "Iohexol").Set(ContrastBolusAgentNumber, 1));
        foreach (var (index, groups) in EnhancedScan.PerFrame(image).Index())
        {
            var usage = new DicomDataset().Set(ContrastBolusAgentNumber, 1).Set(ContrastBolusAgentAdministered, index == 0 ? "NO" : "YES");
            groups.SetSequence(FrameContentSequence, new DicomDataset().Set(FrameAcquisitionDateTime, $"2026010208001{index}.5+0100"));
            groups.SetSequence(ContrastBolusUsageSequence, usage);
        }

        scan.Add(image);

        Assert.Equal(
            ["20260102 080012.5 Iohexol", "20260102 080011.5 Iohexol", "20260102 080010.5 "],
            scan.Correct().Derived.Select(frame => $"{frame.GetString(AcquisitionDate)} {frame.GetString(AcquisitionTime)} {frame.GetString(ContrastBolusAgent)}"));
    }

    [Fact]
    public void Private_group_moves_to_a_block_of_its_own_creator()
    {
        using var scan = new Scan();
        var image = EnhancedScan.Create().Set(new DicomTag(0x0019, 0x10), "ONE MAKER").Set(new DicomTag(0x0019, 0x1001), DicomVR.LO, "kept");
        EnhancedScan.PerFrame(image)[1]
            .Set(new DicomTag(0x0019, 0x10), "ANOTHER")
            .SetSequence(new DicomTag(0x0019, 0x1001), new DicomDataset().Set(CodeMeaning, "phase"));
        scan.Add(image);

        var derived = scan.Correct().Derived[1];

        Assert.Equal("kept", derived.GetString(new DicomTag(0x0019, 0x1001)));
        Assert.Equal("ANOTHER", derived.GetString(new DicomTag(0x0019, 0x11)));
        Assert.Equal("phase", derived.GetItem(new DicomTag(0x0019, 0x1101))?.GetString(CodeMeaning));
    }

    private static DicomTag Tag(string keyword) => TryFromKeyword(keyword, out var tag) ? tag : throw new ArgumentException(keyword);

    private static IEnumerable<int> Numbers(DicomDataset[] images) => images.Select(image => image.GetInt32(InstanceNumber) ?? 0).Order();
}
