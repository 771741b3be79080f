using System.Numerics;
using MarNode.Imaging.Sources;
using MarNode.Tomography;
using MarNode.Validation.Anatomy;
using MarNode.Validation.Commissioning;

namespace MarNode.Tests.Validation;

/// <summary>The expected anatomy is model-labelled, from pictures of the slices.</summary>
public sealed class SiteTests
{
    [SkippableTheory]
    [InlineData("c4kc-kits-04", "Hips")]
    [InlineData("ct-colonography-01", "Hips")]
    [InlineData("hcc-tace-seg-10", "Vertebra")]
    [InlineData("lidc-idri-03", "Vertebra")]
    [InlineData("pancreatic-ct-cbct-seg-02", "Vertebra")]
    [InlineData("pelvic-reference-data-01", "")]
    public void Shoulders_kidneys_and_thighs_are_not_taken_for_hips_or_teeth(string slab, string bones)
    {
        var kinds = Slices(slab).SelectMany(slice => Site.In(Read(slice))).Select(site => site.Kind);

        Assert.Equal(bones,
            string.Join(' ', kinds.Where(kind => kind is SiteKind.Hips or SiteKind.Vertebra or SiteKind.Teeth).Distinct()));
    }

    [SkippableTheory]
    [InlineData("real/dental", true)]
    [InlineData("anatomy/soft-tissue-sarcoma-08", false)]
    public void Teeth_are_found_in_a_jaw_and_not_in_a_lower_leg(string folder, bool hasTeeth) => Assert.Equal(
        hasTeeth,
        Directory.GetFiles(Require.Shared(folder)).SelectMany(path => CtSeries.Read([path]).Slices)
            .SelectMany(slice => Site.In(Read(slice))).Any(site => site.Kind == SiteKind.Teeth));

    [SkippableFact]
    public void Screws_run_through_bone_and_not_through_the_canal()
    {
        var (hu, site) = Slices("hcc-tace-seg-10").Select(Read)
            .SelectMany(image => Site.In(image).Select(one => (image, one)))
            .Where(found => found.one.Kind == SiteKind.Vertebra).MaxBy(found => found.one.Clarity);
        var (section, ways) = (Section.Of(hu)!, site.Places.Chunk(2).ToArray());

        Assert.All(ways, way => Assert.InRange(Vector2.Distance(way[0], way[1]), 35, 60));
        Assert.All(ways, way => Assert.InRange(section.Along(way[0], way[1]).Average(), 150, 700));
        Assert.InRange(section[Vector2.Lerp((ways[0][0] + ways[1][0]) / 2, (ways[0][1] + ways[1][1]) / 2, 0.3f)], -50, 100);
    }

    [Theory]
    [InlineData(1, 1, new float[] { 1, 2, 3, 4 })]
    [InlineData(-1, -1, new float[] { 4, 3, 2, 1 })]
    [InlineData(-1, 1, new float[] { 2, 1, 4, 3 })]
    [InlineData(1, -1, new float[] { 3, 4, 1, 2 })]
    public void A_patient_is_turned_onto_the_back(int right, int down, float[] expected)
    {
        using var folder = new TempFolder();
        var series = new Imaging.Derived.NewCtSeries("turned", "turned")
        {
            Customize = image => image.Set(Dicom.DicomTag.ImageOrientationPatient, right, 0, 0, 0, down, 0),
        };
        var slices = CtSeries.Read(series.Save(folder.Path, [new Image(new ImageGrid(2, 2, 1), [1, 2, 3, 4])])).Slices;

        Assert.Equal(expected, new SiteStack(slices).Anatomy(slices[0].ReadPixels()).Pixels);
    }

    private static IReadOnlyList<SourceSlice> Slices(string slab) =>
        CtSeries.Read(Directory.GetFiles(Require.Shared($"slabs/{slab}"))).Slices;

    private static Image Read(SourceSlice source) => new SiteStack([source]).Anatomy(source.ReadPixels());
}
