using System.Numerics.Tensors;
using MarNode.Tomography.ParallelBeam;

namespace MarNode.Tomography.Tests;

public class TraceProjectorTests
{
    private static readonly ImageGrid Grid = new(150, 111, 0.7);

    [Theory]
    [InlineData(1.0)]
    [InlineData(0.8)]
    public void Reconstruction_is_that_of_the_whole_sinogram(double channelPixels)
    {
        var (geometry, sinogram) = HardenedBlobs(channelPixels);
        var projector = new TraceProjector(geometry, Grid, sinogram.Where(value => value > 0));
        var (expected, actual) = (geometry.CreateProjector(Grid).Reconstruct(sinogram), new Image(Grid));

        projector.Reconstruct([.. sinogram.Values.Where(value => value > 0)], actual.Pixels);

        Assert.InRange(TensorPrimitives.Distance(expected.Pixels, actual.Pixels) / TensorPrimitives.Norm(expected.Pixels), 0, 0.01);
    }

    [Fact]
    public void Correlation_is_the_transpose_of_reconstruction()
    {
        var (geometry, sinogram) = HardenedBlobs(0.8);
        var projector = new TraceProjector(geometry, Grid, sinogram.Where(value => value > 0));
        float[] rays = [.. sinogram.Values.Where(value => value > 0)];
        var (streaks, correlation, random) = (new Image(Grid), new float[rays.Length], new Random(3));
        projector.Reconstruct(rays, streaks.Pixels);
        var image = streaks.Map(value => value * random.NextSingle());

        projector.Correlate(image.Pixels, correlation);

        Assert.Equal(1, TensorPrimitives.Dot(correlation, rays) / TensorPrimitives.Dot(image.Pixels, streaks.Pixels), 0.005);
    }

    [Fact]
    public void Projection_is_that_of_the_whole_sinogram_on_the_trace()
    {
        var (geometry, sinogram) = HardenedBlobs(0.8);
        var (trace, random) = (sinogram.Where(value => value > 0), new Random(4));
        var image = new Image(Grid).Map(_ => random.NextSingle());
        var rays = new float[trace.Count];

        new TraceProjector(geometry, Grid, trace).Project(image.Pixels, rays);

        var expected = new ParallelProjector(geometry, Grid, sampling: ShearSampling.Sharp).Project(image).Values.Where((_, i) => trace[i]);
        Assert.All(expected.Zip(rays), pair => Assert.Equal(pair.First, pair.Second, 0.05));
    }

    [Fact]
    public void Any_trace_on_any_grid_is_projected_as_the_whole_sinogram_is()
    {
        var random = new Random(5);
        for (var round = 0; round < 150; round++)
        {
            var grid = new ImageGrid(random.Next(1, 90), random.Next(1, 90), 1);
            var geometry = new ParallelGeometry(TraceProjector.CoarseViews * random.Next(1, 60), random.Next(1, 200), 0.3 + 2 * random.NextDouble());
            var (trace, whole) = (new Mask(geometry.Channels, geometry.Views), new Mask(geometry.Channels, geometry.Views).Invert());
            for (var run = 0; run < round % 5 * geometry.Views / 2; run++)
            {
                var start = random.Next(geometry.Channels);
                trace.Add(new PixelRun(random.Next(geometry.Views), start, start + random.Next(1, 20)));
            }

            var image = new Image(grid).Map(_ => random.NextSingle());
            var (projector, reference) = (new TraceProjector(geometry, grid, trace), new TraceProjector(geometry, grid, whole));
            float[] rays = new float[trace.Count], all = new float[whole.Count], streaks = new float[image.Pixels.Length], allStreaks = new float[image.Pixels.Length];

            projector.Project(image.Pixels, rays);
            reference.Project(image.Pixels, all);
            projector.Reconstruct(rays, streaks);
            reference.Reconstruct([.. all.Select((value, i) => trace[i] ? value : 0)], allStreaks);

            Assert.InRange(TensorPrimitives.Distance([.. all.Where((_, i) => trace[i]), 0], [.. rays, 0]), 0, 1e-4 * TensorPrimitives.Norm(all));
            Assert.InRange(TensorPrimitives.Distance(allStreaks, streaks), 0, 1e-3 * TensorPrimitives.Norm(allStreaks) + 1e-4);
        }
    }

    /// <summary>The squared projections of two blobs, one of them at the image's edge. No image has these projections, so they streak.</summary>
    private static (ParallelGeometry, Sinogram) HardenedBlobs(double channelPixels)
    {
        var geometry = new ParallelGeometry(240, (int)(230 / channelPixels), channelPixels * Grid.PixelMm);
        var sinogram = new Sinogram(geometry.Views, geometry.Channels);
        for (var i = 0; i < sinogram.Values.Length; i++)
        {
            var (angle, offset) = geometry.RayOf(i / geometry.Channels, i % geometry.Channels);
            double Path(double x, double y) => Math.Max(0, 1 - Math.Pow((x * Math.Cos(angle) + y * Math.Sin(angle) - offset) / 5, 2));
            sinogram.Values[i] = (float)Math.Pow(Path(-20, 8) + Path(50, -10), 2);
        }

        return (geometry, sinogram);
    }
}
