using System.Text.Json.Nodes;
using MarNode.Dicom;
using MarNode.EndToEnd.Tests.Serving;
using MarNode.Imaging.Sources;
using MarNode.Tomography;

namespace MarNode.EndToEnd.Tests.Outlines;

public sealed class OutlineTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public async Task Both_objects_are_valid_and_plastimatch_reads_the_same_masks_from_the_structure_set_holes_included()
    {
        (await ProcessResult.MarNodeAsync("simulate", "hip", _folder["sim"], "--slices", "3", "--matrix", "250")).Succeeded();
        var report = (await ProcessResult.MarNodeAsync("correct", _folder["sim/scan"], _folder["out"], "--outlines", "both")).Succeeded().Output;
        var (structureSet, segmentation) = (_folder["rtstruct.dcm"], _folder["seg.dcm"]);
        File.Move(Directory.GetFiles(_folder["out"], "*-rtstruct.dcm").Single(), structureSet);
        File.Move(Directory.GetFiles(_folder["out"], "*-seg.dcm").Single(), segmentation);

        foreach (var file in new[] { structureSet, segmentation })
        {
            var validation = await ProcessResult.RunAsync(Require.Program("dciodvfy", "dicom3tools"), file);
            Assert.DoesNotContain("Error", validation.Error + validation.Output);
            Assert.Matches("RTStructureSet|Segmentation", validation.Error + validation.Output);
        }

        (await ProcessResult.RunAsync(
            Require.Program("plastimatch", "plastimatch"),
            "convert", "--input", structureSet, "--referenced-ct", _folder["out"], "--output-prefix", _folder["masks"], "--prefix-format", "mha")).Succeeded();
        var slices = CtSeries.Read(Directory.GetFiles(_folder["out"]), correctedToo: true).Slices;
        foreach (var (number, name) in new[] { (1, "Metal"), (2, "Uncertain") })
        {
            var expected = slices.Select(slice => Segment(segmentation, number, slice.SopInstanceUid)).ToArray();
            var voxels = File.ReadAllBytes(_folder[$"masks/{name}.mha"])[^(3 * 250 * 250)..];
            Assert.Equal(expected.SelectMany(mask => Enumerable.Range(0, 250 * 250).Select(i => mask[i])), voxels.Select(voxel => voxel > 0));
            Assert.All(expected, mask => Assert.InRange(mask.Count, 100, 20_000));
        }

        // The uncertain tissue is a ring around the metal, and so has a hole.
        var (metal, uncertain) = (Segment(segmentation, 1, slices[1].SopInstanceUid), Segment(segmentation, 2, slices[1].SopInstanceUid));
        Assert.True(metal.And(uncertain).IsEmpty && metal.Dilate(1).Except(metal).Except(uncertain).IsEmpty);
        Assert.Contains("clipped by a 12-bit scale", report);
    }

    [SkippableFact]
    public async Task Orthanc_stores_the_outlines_and_reformats_of_a_route_and_a_late_slice_brings_new_whole_ones()
    {
        await using var orthanc = await Orthanc.StartAsync(_folder["orthanc"]);
        await using var node = await new ServedNode(_folder["node"], orthanc.Port, settings =>
        {
            settings["Routes"]![0]!["Outlines"] = "both";
            settings["Routes"]![0]!["Reformats"] = new JsonArray("sagittal:20");
        }).StartAsync();
        var slices = Cylinders.Series("Hip", 4);

        await node.SendAsync(slices[..3]);
        await node.UntilIdleAsync();
        await node.SendAsync(slices[3]);
        await node.UntilIdleAsync();

        var stored = (await orthanc.ExportAsync(_folder["pacs"])).ToLookup(path => DicomFile.OpenHeader(path).Dataset.GetString(DicomTag.Modality));
        var derived = stored["CT"].Select(path => DicomFile.OpenHeader(path).Dataset).Where(image => image.IsDerived()).ToArray();
        var outlined = stored["SEG"].Select(path => derived.Count(image => !Segment(path, 1, image.GetString(DicomTag.SOPInstanceUID)!).IsEmpty));
        Assert.Equal([3, 4], outlined.Order());
        Assert.Equal(
            ["Hip", "Hip MAR", "Hip MAR sagittal 20 mm", "Hip MAR sagittal 20 mm, 4 slices"],
            stored["CT"].Select(path => DicomFile.OpenHeader(path).Dataset.GetString(DicomTag.SeriesDescription)).Distinct().Order());
        Assert.Equal(["MAR 3 slices", "MAR 4 slices"], stored["RTSTRUCT"].Select(path => DicomFile.OpenHeader(path).Dataset.GetString(DicomTag.StructureSetLabel)).Order());
    }

    [SkippableFact]
    public async Task The_regions_hold_the_implants_and_most_large_errors_of_the_cases_and_little_else()
    {
        var python = Require.Python("scipy", "python3-scipy");
        Require.Python("pydicom", "python3-pydicom");
        (await ProcessResult.MarNodeAsync("correct", Require.Shared("cases/scan"), _folder.Path, "--outlines", "seg")).Succeeded();

        var script = Path.Combine(Repository.Root, "tests/MarNode.EndToEnd.Tests/Outlines/score_outlines.py");
        var scores = JsonNode.Parse((await ProcessResult.RunAsync(python, script, Require.Shared("cases/truth"), _folder.Path)).Succeeded().Output)!;

        Assert.InRange((double)scores["dice"]!, 0.88, 1);
        Assert.InRange((double)scores["held"]!, 0.97, 1);
        Assert.InRange((double)scores["covered"]!, 0, 0.037);
    }

    private static Mask Segment(string path, int number, string imageUid)
    {
        var segmentation = DicomFile.Open(path).Dataset;
        var mask = new Mask(segmentation.GetInt32(DicomTag.Columns)!.Value, segmentation.GetInt32(DicomTag.Rows)!.Value);
        var bits = new System.Collections.BitArray(segmentation.GetBytes(DicomTag.PixelData).ToArray());
        var frames = segmentation.GetSequence(DicomTag.PerFrameFunctionalGroupsSequence).Index().Where(frame =>
            frame.Item.GetItem(DicomTag.SegmentIdentificationSequence)!.GetInt32(DicomTag.ReferencedSegmentNumber) == number
            && frame.Item.GetItem(DicomTag.DerivationImageSequence)!.GetItem(DicomTag.SourceImageSequence)!.GetString(DicomTag.ReferencedSOPInstanceUID) == imageUid);
        foreach (var (frame, _) in frames)
        {
            for (var i = 0; i < mask.Width * mask.Height; i++)
            {
                mask[i] = bits[frame * mask.Width * mask.Height + i];
            }
        }

        return mask;
    }
}
