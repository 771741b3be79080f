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
