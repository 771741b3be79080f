using MarNode.Tomography.Kernels;
using MarNode.Tomography.ParallelBeam;

namespace MarNode.Tomography.Tests.ParallelBeam;

public class ParallelProjectorTests
{
    private const double BlobX = 11, BlobY = -7, BlobSigma = 2.5;

    public static TheoryData<int, int, double> Grids => new() { { 96, 96, 0.7 }, { 101, 67, 0.9 }, { 64, 131, 1.0 } };

    [Theory]
    [MemberData(nameof(Grids))]
    public void Projection_of_an_off_centre_blob_is_the_analytic_one(int width, int height, double pixelMm)
    {
        var grid = new ImageGrid(width, height, pixelMm);
        var geometry = new ParallelGeometry(90, 200, 0.8) { CentreChannel = 97.25 };

        var sinogram = geometry.CreateProjector(grid).Project(Blob(grid));

        AssertClose(BlobProjection(geometry).Values, sinogram.Values, 0.006);
    }

    [Theory]
    [MemberData(nameof(Grids))]
    public void Reconstruction_of_analytic_projections_is_the_blob(int width, int height, double pixelMm)
    {
        var grid = new ImageGrid(width, height, pixelMm);
        var geometry = ParallelGeometry.Covering(grid);

        var image = geometry.CreateProjector(grid).Reconstruct(BlobProjection(geometry));

        AssertClose(Blob(grid).Pixels, image.Pixels, 0.01);
    }

    [Theory]
    [InlineData(ReconstructionKernel.Ramp)]
    [InlineData(ReconstructionKernel.Standard)]
    [InlineData(ReconstructionKernel.Soft)]
    [InlineData(ReconstructionKernel.Sharp)]
    public void Every_kernel_keeps_the_level_of_a_uniform_image(ReconstructionKernel kernel)
    {
        var grid = new ImageGrid(80, 80, 2);
        var projector = ParallelGeometry.Covering(grid).CreateProjector(grid);

        var image = projector.Reconstruct(projector.Project(new Image(grid).Map(_ => 1000)), kernel);

        Assert.Equal(1000, Enumerable.Range(30, 20).Average(x => image[x, 35]), 4.0);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 300)]
    [InlineData(300, 3)]
    public void Every_view_of_a_thin_image_holds_its_whole_mass(int width, int height)
    {
        var grid = new ImageGrid(width, height, 1);
        var geometry = ParallelGeometry.Covering(grid) with { ChannelMm = 0.25, Channels = 1300, CentreChannel = 650 };

        var sinogram = geometry.CreateProjector(grid).Project(new Image(grid).Map(_ => 1));

        Assert.All(Enumerable.Range(0, geometry.Views), view => Assert.Equal(1, sinogram.View(view).ToArray().Sum() * 0.25 / (width * height), 0.01));
    }

    [Theory]
    [InlineData(2100, 70, 720)]
    [InlineData(70, 2100, 3)]
    [InlineData(96, 96, 1500)]
    public void Long_lines_and_any_number_of_views_give_the_analytic_projection(int width, int height, int views)
    {
        var grid = new ImageGrid(width, height, 0.7);
        var geometry = new ParallelGeometry(views, 200, 0.8);

        var sinogram = geometry.CreateProjector(grid).Project(Blob(grid));

        AssertClose(BlobProjection(geometry).Values, sinogram.Values, 0.006);
    }

    [Theory]
    [InlineData((int)InstructionSet.Portable)]
    [InlineData((int)InstructionSet.Avx2)]
    [InlineData((int)InstructionSet.Avx512)]
    public void Vector_paths_agree_with_the_scalar_twin(int instructions)
    {
        var grid = new ImageGrid(150, 77, 1);
        var geometry = ParallelGeometry.Covering(grid);
        var random = new Random(1);
        var image = new Image(grid).Map(_ => random.NextSingle());
        var (scalar, vector) = (new ParallelProjector(geometry, grid, InstructionSet.Scalar), new ParallelProjector(geometry, grid, (InstructionSet)instructions));

        var sinogram = scalar.Project(image);

        AssertClose(sinogram.Values, vector.Project(image).Values, 1e-5);
        AssertClose(scalar.Reconstruct(sinogram).Pixels, vector.Reconstruct(sinogram).Pixels, 1e-5);
    }

    private static Image Blob(ImageGrid grid)
    {
        var image = new Image(grid);
        for (var i = 0; i < image.Pixels.Length; i++)
        {
            image.Pixels[i] = Taps(double.Hypot(grid.XMm(i % grid.Width) - BlobX, grid.YMm(i / grid.Width) - BlobY));
        }

        return image;
    }

    private static Sinogram BlobProjection(ScanGeometry geometry)
    {
        var sinogram = new Sinogram(geometry.Views, geometry.Channels);
        for (var i = 0; i < sinogram.Values.Length; i++)
        {
            var ray = geometry.RayOf(i / geometry.Channels, i % geometry.Channels);
            sinogram.Values[i] = (float)(Math.Sqrt(Math.Tau) * BlobSigma) * Taps(BlobX * Math.Cos(ray.Angle) + BlobY * Math.Sin(ray.Angle) - ray.OffsetMm);
        }

        return sinogram;
    }

    private static float Taps(double distance) => (float)Math.Exp(-distance * distance / (2 * BlobSigma * BlobSigma));

    private static void AssertClose(float[] expected, float[] actual, double fractionOfPeak) =>
        Assert.InRange(expected.Zip(actual, (a, b) => Math.Abs(a - b)).Max() / expected.Max(), 0, fractionOfPeak);
}
