using MarNode.Tomography.FanBeam;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.Tests.FanBeam;

public class FanProjectorTests
{
    private const double BlobX = 21, BlobY = -13, BlobSigma = 2.5;

    private static readonly Dictionary<string, FanGeometry> Fans = new()
    {
        ["arc"] = new EquiangularGeometry(240, 200, 150, 0.005),
        ["arc, quarter offset, odd views"] = new EquiangularGeometry(251, 200, 150, 0.005) { CentreChannel = 99.25 },
        ["flat"] = new FlatGeometry(240, 220, 120, 300, 1.8) { CentreChannel = 109.75 },
        ["flat, half fan"] = new FlatGeometry(240, 130, 120, 300, 1.8) { CentreChannel = 20.25 },
    };

    public static IEnumerable<object[]> Cases =>
        from fan in Fans.Keys
        from grid in new[] { (Width: 96, Height: 80, PixelMm: 0.8), (Width: 330, Height: 330, PixelMm: 0.2) }
        select new object[] { fan, grid.Width, grid.Height, grid.PixelMm };

    [Theory]
    [MemberData(nameof(Cases))]
    public void Projection_of_an_off_centre_blob_is_the_analytic_one(string fan, int width, int height, double pixelMm)
    {
        var grid = new ImageGrid(width, height, pixelMm);

        var sinogram = Fans[fan].CreateProjector(grid).Project(Blob(grid));

        AssertClose(Analytic(Fans[fan], BlobIntegral).Values, sinogram.Values, 0.01);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Reconstruction_of_analytic_projections_is_the_blob(string fan, int width, int height, double pixelMm)
    {
        var grid = new ImageGrid(width, height, pixelMm);

        var image = Fans[fan].CreateProjector(grid).Reconstruct(Analytic(Fans[fan], BlobIntegral));

        AssertClose(Blob(grid).Pixels, image.Pixels, 0.015);
    }

    [Theory]
    [InlineData(32, 0.3)]
    [InlineData(64, 2.0)]
    [InlineData(48, 6.0)]
    public void A_cylinder_keeps_its_level_in_an_image_of_any_size(int size, double pixelMm)
    {
        Assert.All(Fans.Values, fan =>
        {
            var cylinder = Analytic(fan, ray => 2000 * Math.Sqrt(Math.Max(55 * 55 - ray.OffsetMm * ray.OffsetMm, 0)));

            var image = fan.CreateProjector(new ImageGrid(size, size, pixelMm)).Reconstruct(cylinder);

            Assert.Equal(1000, Enumerable.Range(size / 2 - 4, 8).Average(x => image[x, size / 2]), 4.0);
        });
    }

    [Fact]
    public void A_wire_thinner_than_a_channel_is_seen_in_every_view()
    {
        var (fan, grid) = (Fans["arc"], new ImageGrid(200, 200, 0.1));
        var wire = new Image(grid) { [120, 90] = 1 };

        var sinogram = fan.CreateProjector(grid).Project(wire);

        Assert.All(Enumerable.Range(0, fan.Views), view => Assert.Equal(1, sinogram.View(view).ToArray().Sum() * 0.75 / 0.01, 0.2));
    }

    [Fact]
    public void A_quarter_channel_offset_reduces_aliasing()
    {
        static double Streaks(double centreChannel)
        {
            var fan = new EquiangularGeometry(720, 200, 150, 0.005) { CentreChannel = centreChannel };
            var rod = Analytic(fan, ray => 2 * Math.Sqrt(Math.Max(9 - Math.Pow(Distance(ray), 2), 0)));
            var image = fan.CreateProjector(new ImageGrid(96, 96, 0.8)).Reconstruct(rod);
            return Math.Sqrt(image.Pixels.Skip(56 * 96).Average(value => value * value));
        }

        Assert.InRange(Streaks(99.25) / Streaks(99.5), 0, 0.7);
    }

    [Fact]
    public void The_ray_of_a_points_channel_passes_through_the_point()
    {
        Assert.All(Fans.Values, fan => Assert.All(Enumerable.Range(0, fan.Views), view => Assert.Equal(0, Distance(fan.RayOf(view, fan.ChannelOf(view, BlobX, BlobY))), 1e-9)));
    }

    [Theory]
    [InlineData((int)InstructionSet.Portable)]
    [InlineData((int)InstructionSet.Avx2)]
    [InlineData((int)InstructionSet.Avx512)]
    public void Vector_paths_agree_with_the_scalar_twin(int instructions)
    {
        var (fan, grid, random) = (Fans["flat"], new ImageGrid(90, 77, 1), new Random(1));
        var image = new Image(grid).Map(_ => random.NextSingle());
        var (scalar, vector) = (new FanProjector(fan, grid, InstructionSet.Scalar), new FanProjector(fan, grid, (InstructionSet)instructions));

        var sinogram = scalar.Project(image);

        AssertClose(sinogram.Values, vector.Project(image).Values, 1e-5);
        AssertClose(scalar.Reconstruct(sinogram).Pixels, vector.Reconstruct(sinogram).Pixels, 1e-4);
    }

    private static Image Blob(ImageGrid grid) =>
        new(grid, [.. Enumerable.Range(0, grid.Width * grid.Height).Select(i => (float)Taps(double.Hypot(grid.XMm(i % grid.Width) - BlobX, grid.YMm(i / grid.Width) - BlobY)))]);

    private static Sinogram Analytic(ScanGeometry geometry, Func<Ray, double> integral) =>
        new(geometry.Views, geometry.Channels, [.. Enumerable.Range(0, geometry.Views * geometry.Channels).Select(i => (float)integral(geometry.RayOf(i / geometry.Channels, i % geometry.Channels)))]);

    private static double Distance(Ray ray) => BlobX * Math.Cos(ray.Angle) + BlobY * Math.Sin(ray.Angle) - ray.OffsetMm;

    private static double BlobIntegral(Ray ray) => Math.Sqrt(Math.Tau) * BlobSigma * Taps(Distance(ray));

    private static double Taps(double distance) => Math.Exp(-distance * distance / (2 * BlobSigma * BlobSigma));

    private static void AssertClose(float[] expected, float[] actual, double fractionOfPeak) =>
        Assert.InRange(expected.Zip(actual, (a, b) => Math.Abs(a - b)).Max() / expected.Max(), 0, fractionOfPeak);
}
