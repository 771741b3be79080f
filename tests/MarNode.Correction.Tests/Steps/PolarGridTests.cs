using System.Numerics;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Tests.Steps;

public class PolarGridTests
{
    private static readonly ImageGrid Grid = new(400, 240, 1);
    private static readonly Vector2 Centre = new(30.4f, 101.7f);

    [Fact]
    public void What_radiates_from_the_centre_runs_down_a_column_and_beyond_the_image_is_nothing()
    {
        var cells = new float[PolarGrid.Cells];

        new PolarGrid(Centre, Grid).Average(Blades().Pixels, cells);

        Assert.All(Enumerable.Range(35, 30), ring => Assert.Equal(100, cells[ring * PolarGrid.Angles + 5], 1.5));
        Assert.All(Enumerable.Range(35, 30), ring => Assert.Equal(-100, cells[ring * PolarGrid.Angles + 17], 1.5));
        Assert.Equal(0, cells[40 * PolarGrid.Angles + PolarGrid.Angles / 2]);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    public void Each_of_several_planes_is_read_as_if_it_were_alone(int count)
    {
        var (rings, together) = (new PolarGrid(Centre, Grid), new float[count * PolarGrid.Cells]);
        var planes = Enumerable.Range(1, count).Select(k => Blades().Map(hu => k * hu + k).Pixels).ToArray();

        rings.Average([.. planes.SelectMany(pixels => pixels)], together);

        Assert.All(planes.Zip(together.Chunk(PolarGrid.Cells)), plane =>
        {
            var alone = new float[PolarGrid.Cells];
            rings.Average(plane.First, alone);
            Assert.Equal(alone, plane.Second);
        });
    }

    [Fact]
    public void Cells_are_drawn_in_their_places_on_every_side_of_the_centre()
    {
        var (centre, drawn) = (new Vector2(200.5f, 120), new Image(Grid));
        float[] cells = [.. Enumerable.Range(0, PolarGrid.Cells).Select(cell => 100 * MathF.Sin(16 * (cell + 0.5f) * float.Tau / PolarGrid.Angles))];

        new PolarGrid(centre, Grid).Draw(cells, drawn.Map(_ => 1).Pixels, drawn.Pixels);

        Assert.All(drawn.Pixels.Index(), pixel =>
            Assert.Equal(100 * MathF.Sin(16 * MathF.Atan2(pixel.Index / Grid.Width - centre.Y, pixel.Index % Grid.Width - centre.X)), pixel.Item, 1.5));
    }

    [Fact]
    public void Cells_are_drawn_where_they_were_read_and_not_beyond_the_last_ring()
    {
        var (rings, cells, drawn) = (new PolarGrid(Centre, Grid), new float[PolarGrid.Cells], new Image(Grid));
        rings.Average(Blades().Pixels, cells);

        rings.Draw(cells, drawn.Map(_ => 0.5f).Pixels, drawn.Pixels);

        var missed = drawn - Blades().Map(hu => hu / 2);
        Assert.All(Enumerable.Range(30, 180), y => Assert.All(missed.Row(y)[80..260].ToArray(), hu => Assert.Equal(0, hu, 1.5)));
        Assert.All(drawn.Row(102)[355..].ToArray(), hu => Assert.Equal(0, hu));
    }

    /// <summary>Sixteen blades, too fine for the pixels near the centre. The first has its crest in the sixth column.</summary>
    private static Image Blades() => new(Grid, [.. Enumerable.Range(0, Grid.Width * Grid.Height).Select(i =>
        100 * MathF.Cos(16 * (MathF.Atan2(i / Grid.Width - Centre.Y, i % Grid.Width - Centre.X) - 5.5f * float.Tau / PolarGrid.Angles)))]);
}
