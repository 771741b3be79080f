using System.Numerics;
using System.Numerics.Tensors;
using MarNode.Tomography.ConeBeam;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.Tests.ConeBeam;

public sealed class ConeProjectorTests
{
    [Theory]
    [MemberData(nameof(BallScan.Names), MemberType = typeof(BallScan))]
    public void Water_is_within_10_HU_and_balls_lie_where_they_should(string scan)
    {
        var cone = BallScan.Named(scan);
        var voxels = BallScan.Voxels(new ConeProjector(cone, BallScan.Grid).Reconstruct(BallScan.Views(cone), ReconstructionKernel.Soft)).ToArray();

        // Each block of 12 x 12 mm in each slice, so that shading cannot hide in the mean.
        var blocks = voxels
            .Where(voxel => voxel.Place.AsVector4().AsVector2().Length() < BallScan.CylinderMm - 6)
            .Where(voxel => BallScan.Balls.All(ball => Vector3.Distance(ball, voxel.Place) > BallScan.BallMm + 5))
            .GroupBy(voxel => (MathF.Floor(voxel.Place.X / 12), MathF.Floor(voxel.Place.Y / 12), voxel.Place.Z), voxel => 1000 * (voxel.Value - 1))
            .Where(block => block.Count() > 30);
        Assert.InRange(blocks.Max(block => Math.Abs(block.Average())), 0, 10);
        foreach (var ball in BallScan.Balls)
        {
            var near = voxels.Where(voxel => Vector3.Distance(ball, voxel.Place) < BallScan.BallMm + 4).ToArray();
            var mass = near.Sum(voxel => voxel.Value - 1);
            var centre = near.Aggregate(Vector3.Zero, (sum, voxel) => sum + voxel.Place * (voxel.Value - 1)) / mass;
            Assert.InRange(Vector3.Distance(centre, ball), 0, 0.1);
            Assert.InRange(mass / BallScan.Contrast * Math.Pow(1.5, 3) / (4 * Math.PI / 3 * Math.Pow(BallScan.BallMm, 3)), 0.97, 1.03);
        }
    }

    [Theory]
    [InlineData("circle")]
    [InlineData("curved half fan on the other side")]
    [InlineData("flat helix, backwards and downwards")]
    [InlineData("one-row helix, backwards and downwards")]
    public void Vectors_and_threads_give_what_the_scalar_twin_gives(string scan)
    {
        var cone = BallScan.Named(scan);
        var fast = new ConeProjector(cone, new VolumeGrid(new ImageGrid(20, 17, 4), 11, -9, 1.7)) { Loop = WorkLoops.On(3) };
        var plain = fast with { Instructions = InstructionSet.Scalar, Loop = WorkLoops.OnThisThread };
        var volume = fast.Reconstruct(BallScan.Views(cone));

        var expected = plain.Reconstruct(BallScan.Views(cone));
        Assert.InRange(BallScan.Voxels(volume).Zip(BallScan.Voxels(expected)).Max(pair => Math.Abs(pair.First.Value - pair.Second.Value)), 0, 1e-3);
        Assert.InRange(Difference(cone, fast.Project(volume).Project, plain.Project(volume).Project), 0, 1e-5);
    }

    [Theory]
    [InlineData("curved circle, backwards from 77°", true)]
    [InlineData("circle and a bit, raised", false)]
    [InlineData("flat helix, backwards and downwards", true)]
    [InlineData("one-row helix", false)]
    public void A_volume_projects_as_its_shapes_do(string scan, bool withCylinder)
    {
        var cone = BallScan.Named(scan);
        var volume = new Volume(new VolumeGrid(new ImageGrid(170, 166, 0.5), 49, -12, 0.5));
        var pixels = volume.Slices[0].Pixels.Length;
        foreach (var (index, (place, _)) in BallScan.Voxels(volume).Index())
        {
            static float Inside(float depthMm) => Math.Clamp(0.5f + depthMm / 0.5f, 0, 1);
            float Ball(int ball) => Inside(BallScan.BallMm - Vector3.Distance(BallScan.Balls[ball], place));
            var cylinder = withCylinder ? Inside(BallScan.CylinderMm - float.Hypot(place.X, place.Y)) : 0;
            volume.Slices[index / pixels].Pixels[index % pixels] = cylinder + BallScan.Contrast * (Ball(0) + Ball(1));
        }

        var projected = new ConeProjector(cone, volume.Grid).Project(volume, extendEnds: withCylinder);

        // The voxels blur the balls' rims.
        Assert.InRange(Difference(cone, projected.Project, BallScan.Views(cone, withCylinder ? 1 : 0)), 0, withCylinder ? 0.003 : 0.03);
    }

    [Theory]
    [InlineData("circle")]
    [InlineData("one-row helix")]
    public void No_view_is_read_twice(string scan)
    {
        var reads = new int[BallScan.Named(scan).Views];
        new ConeProjector(BallScan.Named(scan), BallScan.Grid with { Plane = new ImageGrid(8, 8, 8) }).Reconstruct((view, _, _) => Interlocked.Increment(ref reads[view]));
        Assert.Equal(1, reads.Max());
    }

    [Theory]
    [InlineData("circle and a bit, raised")]
    [InlineData("helix")]
    [InlineData("flat helix, backwards and downwards")]
    [InlineData("one-row helix, backwards and downwards")]
    public void Water_is_right_in_the_outermost_slices_that_count_as_covered(string scan)
    {
        var cone = BallScan.Named(scan);
        var (lowest, highest) = new ConeCoverage(cone).RangeWithin(36);
        var volume = new ConeProjector(cone, new VolumeGrid(BallScan.Grid.Plane, 2, lowest, highest - lowest)).Reconstruct(BallScan.Views(cone), ReconstructionKernel.Soft);
        var water = BallScan.Voxels(volume).Where(voxel => float.Hypot(voxel.Place.X, voxel.Place.Y) < 35);
        Assert.InRange(water.Max(voxel => Math.Abs(voxel.Value - 1)), 0, 0.03);
    }

    [Theory]
    [InlineData("circle and a bit, raised")]
    [InlineData("half fan")]
    [InlineData("flat helix, backwards and downwards")]
    [InlineData("one-row helix, backwards and downwards")]
    public void A_slab_is_what_the_whole_volume_holds_there_and_an_object_changes_only_the_slices_linked_to_it(string scan)
    {
        var cone = BallScan.Named(scan);
        var projector = new ConeProjector(cone, BallScan.Grid);
        var speck = new Volume(BallScan.Grid);
        speck[12, 50, 14] = 1;
        var views = projector.Project(speck);

        var whole = projector.Reconstruct(views.Project);
        var slab = (projector with { Grid = BallScan.Grid.Slab(13, 3) }).Reconstruct(views.Project);

        Assert.InRange(TensorPrimitives.Distance<float>(whole.Slices[14].Pixels, slab.Slices[1].Pixels), 0, 1e-4);
        Assert.InRange(slab[12, 50, 1], 0.1, 1);
        var (first, count) = BallScan.Grid.Between(new ConeCoverage(cone).LinkedTo(BallScan.Grid.ZMm(13), BallScan.Grid.ZMm(15)));
        var beyond = whole.Slices[..first].Concat(whole.Slices[(first + count)..]);
        Assert.InRange(beyond.Max(slice => slice.Pixels.Max(Math.Abs)), 0, 1e-5);
    }

    [Fact]
    public void Some_rows_and_channels_are_projected_as_in_the_whole_view()
    {
        var cone = BallScan.Named("circle");
        var projector = new ConeProjector(cone, BallScan.Grid);
        var views = projector.Project(projector.Reconstruct(BallScan.Views(cone)));
        var (whole, part) = (new Sinogram(cone.Rows, cone.Channels), new Sinogram(3, cone.Channels));

        views.Project(17, 0, whole.Values);
        views.Project(17, 22, part.Values, [40, 70]);

        Assert.InRange(whole[24, 70], 30, 90);
        Assert.Equal(whole[24, 70], part[2, 70], 1e-3);
        Assert.Equal(0, part[2, 50]);
    }

    [Fact]
    public void A_point_falls_on_the_cell_whose_ray_passes_it_and_on_that_of_the_opposite_ray()
    {
        foreach (var cone in new[] { BallScan.Named("200° backwards"), BallScan.Named("curved circle, backwards from 77°") })
        {
            var ball = BallScan.Balls[0];
            var (channel, row) = cone.CellOf(7, ball.X, ball.Y, ball.Z);
            var values = new float[cone.RaysPerView];
            BallScan.Views(cone, cylinder: 0)(7, 0, values);
            Assert.InRange(values[(int)Math.Round(row) * cone.Channels + (int)Math.Round(channel)] / BallScan.Contrast, 11.85, 12);

            var opposite = cone.OppositeOf(7, channel);
            Assert.Equal(opposite.Channel, cone.CellOf(opposite.View, ball.X, ball.Y, ball.Z).Channel, 1e-6);
        }
    }

    /// <summary>The summed difference in a dozen views, as a share of the second source's sum.</summary>
    private static double Difference(ConeGeometry cone, ViewSource found, ViewSource expected)
    {
        var (first, second) = (new float[cone.RaysPerView], new float[cone.RaysPerView]);
        var (difference, total) = (0.0, 0.0);
        for (var view = 0; view < cone.Views; view += cone.Views / 13)
        {
            found(view, 0, first);
            expected(view, 0, second);
            TensorPrimitives.Subtract(first, second, first);
            difference += TensorPrimitives.SumOfMagnitudes<float>(first);
            total += TensorPrimitives.SumOfMagnitudes<float>(second);
        }

        return difference / total;
    }
}
