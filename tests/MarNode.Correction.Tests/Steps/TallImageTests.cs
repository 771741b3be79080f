using MarNode.Correction.Steps;
using MarNode.Correction.Steps.Contours;
using MarNode.Tomography;

namespace MarNode.Correction.Tests.Steps;

public class TallImageTests
{
    private static readonly TallImage Stack = new(Height: 24, Slices: 9, SpacingPixels: 1);

    [Fact]
    public void A_contour_in_three_dimensions_drops_a_faint_sheet_that_the_contour_of_its_slice_keeps()
    {
        var sheet = new Image(new ImageGrid(24, 24, 1));
        var square = new Mask(24, 24);
        square.Add(Enumerable.Range(4, 16).Select(y => new PixelRun(y, 4, 20)));
        sheet.Fill(square, 400);
        var tall = TallImage.Join(
            [.. Enumerable.Range(0, 9).Select(slice => slice == 4 ? sheet : new Image(sheet.Grid))]);
        var thick = TallImage.Join(
            [.. Enumerable.Range(0, 9).Select(slice => slice is >= 2 and <= 6 ? sheet : new Image(sheet.Grid))]);
        int Kept(Image image, TallImage? stack) =>
            ChanVese.Segment(image, image.AtLeast(200), image.AtLeast(0), 0.2, stack).Inside.Count;

        Assert.InRange(Kept(sheet, null), 230, 256);
        Assert.Equal(0, Kept(tall, Stack));
        Assert.InRange(Kept(thick, Stack), 1000, 5 * 256);
    }

    [Fact]
    public void Parts_join_from_slice_to_slice_and_not_across_the_edge_of_one()
    {
        var mask = new Mask(8, 24 * 9) { [3, 23] = true, [3, 24] = true, [3, 47] = true };

        Assert.Equal([[23, 47], [24]], Stack.Parts(mask).Select(runs => runs.Select(run => run.Y).ToArray()));
        Assert.Equal([1, 4, 1, 0], Stack.Split(Stack.Dilate(new Mask(8, 24 * 9) { [3, 24] = true }, 1))[..4]
            .Select(slice => slice.Count));
    }
}
