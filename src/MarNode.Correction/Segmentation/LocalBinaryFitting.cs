using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MarNode.Tomography;

namespace MarNode.Correction.Segmentation;

/// <summary>The active contour of Li et al. (2008), which fits each side of itself with local means and so follows an uneven background.</summary>
internal sealed class LocalBinaryFitting
{
    private const float Nu = 0.001f * 255 * 255;
    private const float Mu = 1;
    private const float Epsilon = 1;
    private const float TimeStep = 0.1f;
    private const float StartLevel = 2;

    private readonly double _sigma;
    private readonly Image _intensity;
    private readonly Image _meanIntensity;
    private readonly Image _phi;
    private readonly float[] _force;

    // Two scratch images serve every term in turn.
    private readonly Image _a;
    private readonly Image _b;

    private LocalBinaryFitting(Sinogram sinogram, Mask start, double sigma)
    {
        var grid = new ImageGrid(sinogram.Channels, sinogram.Views, 1);
        var (lowest, highest) = (TensorPrimitives.Min(sinogram.Values), TensorPrimitives.Max(sinogram.Values));
        _intensity = new Image(grid, sinogram.Values).Map(value => 255 * (value - lowest) / (highest - lowest));
        _phi = start.ToImage(grid).Map(inside => StartLevel * (2 * inside - 1));
        (_sigma, _meanIntensity, _a, _b, _force) = (sigma, new Image(grid), new Image(grid), new Image(grid), new float[_phi.Pixels.Length]);
        GaussianFilter.Apply(_intensity, sigma, _meanIntensity);
    }

    /// <summary>The rays inside the contour once it has moved from <paramref name="start"/>.</summary>
    public static Mask Segment(Sinogram sinogram, Mask start, double sigma, int iterations)
    {
        if (start.IsEmpty)
        {
            return start;
        }

        var contour = new LocalBinaryFitting(sinogram, start, sigma);
        for (var iteration = 0; iteration < iterations; iteration++)
        {
            contour.Fit();
            contour.Advance();
        }

        return contour._phi.Where(level => level > 0);
    }

    /// <summary>Sets the force to e₁ − e₂, in which the term I²(K∗1) cancels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fit()
    {
        var (a, b, intensity, mean) = (_a.Pixels, _b.Pixels, _intensity.Pixels, _meanIntensity.Pixels);
        for (var i = 0; i < a.Length; i++)
        {
            a[i] = 0.5f + float.AtanPi(_phi.Pixels[i] / Epsilon);
            b[i] = a[i] * intensity[i];
        }

        BlurScratch();
        for (var i = 0; i < a.Length; i++)
        {
            var (inside, outside) = (b[i] / a[i], (mean[i] - b[i]) / (1 - a[i]));
            (a[i], b[i]) = (inside - outside, inside * inside - outside * outside);
        }

        BlurScratch();
        for (var i = 0; i < a.Length; i++)
        {
            _force[i] = b[i] - 2 * intensity[i] * a[i];
        }
    }

    private void BlurScratch()
    {
        GaussianFilter.Apply(_a, _sigma, _a);
        GaussianFilter.Apply(_b, _sigma, _b);
    }

    /// <summary>∂φ/∂t = −δ(e₁ − e₂) + νδκ + μ(∇²φ − κ), with the border repeated outwards.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Advance()
    {
        var (phi, force, normalX, normalY, width, height) = (_phi.Pixels, _force, _a.Pixels, _b.Pixels, _phi.Width, _phi.Height);
        for (var y = 0; y < height; y++)
        {
            for (var x = 0; x < width; x++)
            {
                var (i, left, right, up, down) = Around(x, y, width, height);
                var (dx, dy) = (phi[right] - phi[left], phi[down] - phi[up]);
                var scale = 1 / MathF.Sqrt(dx * dx + dy * dy + 1e-6f);
                (normalX[i], normalY[i]) = (dx * scale, dy * scale);
            }
        }

        for (var y = 0; y < height; y++)
        {
            for (var x = 0; x < width; x++)
            {
                var (i, left, right, up, down) = Around(x, y, width, height);
                var curvature = (normalX[right] - normalX[left] + normalY[down] - normalY[up]) / 2;
                var laplacian = phi[left] + phi[right] + phi[up] + phi[down] - 4 * phi[i];
                var delta = Epsilon / (MathF.PI * (Epsilon * Epsilon + phi[i] * phi[i]));
                force[i] = delta * (Nu * curvature - force[i]) + Mu * (laplacian - curvature);
            }
        }

        TensorPrimitives.MultiplyAdd(force, TimeStep, phi, phi);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (int At, int Left, int Right, int Up, int Down) Around(int x, int y, int width, int height)
    {
        var at = y * width + x;
        return (at, x > 0 ? at - 1 : at, x < width - 1 ? at + 1 : at, y > 0 ? at - width : at, y < height - 1 ? at + width : at);
    }
}
