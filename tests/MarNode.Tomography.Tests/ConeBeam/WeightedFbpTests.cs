using MarNode.Tomography.ConeBeam;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.Tests.ConeBeam;

public sealed class WeightedFbpTests
{
    [Theory]
    [InlineData("helix")]
    [InlineData("flat helix, backwards and downwards")]
    [InlineData("helix with a low pitch and three rows")]
    public void It_is_within_1_HU_of_the_papers_sum_for_each_voxel(string scan)
    {
        var projector = new ConeProjector(BallScan.Named(scan), BallScan.Grid) { Loop = WorkLoops.On(2) };
        var source = BallScan.Views(projector.Geometry);
        var plain = PlainSum(projector, source);

        var errorsHu = BallScan.Voxels(projector.Reconstruct(source, ReconstructionKernel.Standard))
            .Where((voxel, index) => index % 37 == 0 && float.Hypot(voxel.Place.X, voxel.Place.Y) < BallScan.CylinderMm + 5)
            .Select(voxel => 1000 * Math.Abs(voxel.Value - plain(voxel.Place.X, voxel.Place.Y, voxel.Place.Z)));

        Assert.InRange(errorsHu.Max(), 0, 1);
    }

    [Fact]
    public void With_less_memory_it_reads_more_views_and_gives_the_same_slices()
    {
        var projector = new ConeProjector(BallScan.Named("flat helix, backwards and downwards"), BallScan.Grid);
        var source = BallScan.Views(projector.Geometry);

        var (ample, tight) = (Run(projector), Run(projector with { HeldViewBytes = 300_000 }));

        Assert.Equal(ample.Voxels, tight.Voxels);
        Assert.True(tight.Reads > ample.Reads);

        (float[] Voxels, int Reads) Run(ConeProjector with)
        {
            var reads = 0;
            var volume = with.Reconstruct((view, firstRow, values) =>
            {
                Interlocked.Increment(ref reads);
                source(view, firstRow, values);
            });
            return ([.. volume.Slices.SelectMany(slice => slice.Pixels)], reads);
        }
    }

    /// <summary>The scalar twin: a voxel takes the weighted mean of each direction's half turns, with no nodes.</summary>
    private static Func<double, double, double, double> PlainSum(ConeProjector projector, ViewSource source)
    {
        var (cone, rebinning) = (projector.Geometry, new HelicalRebinning(projector, source));
        var (beams, coverage) = (rebinning.Beams, new ConeCoverage(cone));
        var response = RampFilter.Response(ReconstructionKernel.Standard, _ => Math.PI / beams.Views / beams.ChannelMm);
        var filter = new ViewFilter(beams.Channels, cone.Rows, (2, 2), response, ShiftedSum.Fastest);
        var gaplessRows = 1.05 * Math.Abs(cone.TableMmPerTurn) / coverage.TableMmPerRow(coverage.FieldAngle);
        var halfRows = Math.Max(cone.Rows + 1, gaplessRows) / 2;
        var directions = Enumerable.Range(rebinning.First, rebinning.End - rebinning.First)
            .ToLookup(view => rebinning.StepOf(view) % beams.Views, view => (View: view, Values: Filtered(view)));
        return (x, y, z) => directions.Sum(views =>
        {
            var samples = views.Select(view => Sample(view.View, view.Values, x, y, z)).ToArray();
            return samples.Sum(one => one.Weight * one.Value) / (samples.Sum(one => one.Weight) + 1e-20);
        });

        float[] Filtered(int view)
        {
            var values = filter.NewView();
            rebinning.Prepare([view]);
            rebinning.Rebin(view, values.AsSpan(filter.Lead * filter.Stride), filter.Stride);
            filter.Extend(values);
            filter.Apply(values);
            return values;
        }

        (double Weight, double Value) Sample(int view, float[] values, double x, double y, double z)
        {
            var (sin, cos) = double.SinCosPi((double)rebinning.StepOf(view) / beams.Views);
            var place = beams.CentreChannel + (x * cos + y * sin) / beams.ChannelMm;
            var beam = (int)Math.Round(place);
            var angle = rebinning.FanAngles[beam];
            var fromSourceMm = cone.SourceToCentreMm * Math.Cos(angle) + x * sin - y * cos;
            var aboveMm = z - rebinning.SourceZMmOf(view) - rebinning.RiseMmOf(beam);
            var row = cone.CentreRow + aboveMm / fromSourceMm * cone.DetectorDistanceMm(angle) / cone.RowMm;
            var rise = Math.Clamp((1 - Math.Abs(row - (cone.Rows - 1) / 2.0) / halfRows) / 0.3, 0, 1);
            row = Math.Clamp(row, 0, cone.Rows - 1.000001);
            double Along(int channel) => double.Lerp(
                filter.Channel(values, channel)[(int)row], filter.Channel(values, channel)[(int)row + 1], row % 1);
            return (rise * rise * (3 - 2 * rise), double.Lerp(Along((int)place), Along((int)place + 1), place % 1));
        }
    }
}
