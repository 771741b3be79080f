using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MathNet.Numerics.Statistics;

namespace MarNode.Correction.Auto;

/// <summary>The curves of the <see cref="HardeningModel"/>: functions of each ray's path through metal and tissue.</summary>
internal sealed class HardeningCurves
{
    public const int Count = 10;

    /// <summary>Above any bone, so that the partial volume at the metal's outline counts and its bed does not.</summary>
    private const float MetalStarts = 2500;

    private readonly Memory<float> _path, _core, _behind;

    public HardeningCurves(MaskedSlice slice, TraceProjector projector, Workspace space)
    {
        (_path, _core, _behind) = (space.Take(projector.RayCount), space.Take(projector.RayCount), space.Take(projector.RayCount));
        var (source, width) = (slice.Image.Pixels, slice.Grid.Width);
        using var passing = new Workspace();
        var image = passing.Take(source.Length).Span;
        var peak = TensorPrimitives.Max(source);
        foreach (var i in slice.Rimmed.Indices())
        {
            image[i] = slice.Metal[i] && peak <= MetalStarts ? 1 : Math.Clamp((source[i] - MetalStarts) / Math.Max(peak - MetalStarts, 1), 0, 1);
        }

        projector.Project(image, _path.Span);
        MakeRelative(_path.Span);

        // Dense metal saturates beyond its outline, so a shrunken one is offered as well.
        GaussianFilter.Apply(image, width, 1, image);
        Beyond(image, 0.5f, image);
        TensorPrimitives.Multiply(image, image, image);
        projector.Project(image, _core.Span);
        MakeRelative(_core.Span);

        TensorPrimitives.Max(source, 0, image);
        slice.Rimmed.Paint(image, Attenuation.Water);
        GaussianFilter.Apply(image, width, 4, image);
        projector.Project(image, _behind.Span);
        Standardize(_behind.Span);
    }

    /// <summary>Each ray's path through metal, from 0 to about 1 for the longest.</summary>
    public ReadOnlySpan<float> Path => _path.Span;

    /// <summary>
    /// Sets each ray's value on one curve. Hardening bends a path downward, and scatter and starvation cut it off, each at a length
    /// that is not known. So the curves are a line, a parabola and hinges spread over the range, and their products with the tissue.
    /// </summary>
    public void Evaluate(int curve, Span<float> values)
    {
        ReadOnlySpan<float> path = _path.Span, core = _core.Span, behind = _behind.Span;
        switch (curve)
        {
            case 0: path.CopyTo(values); break;
            case 1: TensorPrimitives.Min(path, 0.15f, values); break;
            case 2: TensorPrimitives.Min(path, 0.4f, values); break;
            case 3: TensorPrimitives.Multiply(path, path, values); break;
            case 4: Beyond(path, 0.7f, values); break;
            case 5: TensorPrimitives.Multiply(path, behind, values); break;
            case 6: Product(path, path, behind, values); break;
            case 7: core.CopyTo(values); break;
            case 8: TensorPrimitives.Multiply(core, core, values); break;
            case 9: Beyond(core, 0.6f, values); break;
            default: throw new ArgumentOutOfRangeException(nameof(curve));
        }
    }

    private static void Beyond(ReadOnlySpan<float> paths, float knee, Span<float> values)
    {
        TensorPrimitives.Subtract(paths, knee, values);
        TensorPrimitives.Max(values, 0, values);
    }

    private static void Product(ReadOnlySpan<float> a, ReadOnlySpan<float> b, ReadOnlySpan<float> c, Span<float> values)
    {
        TensorPrimitives.Multiply(a, b, values);
        TensorPrimitives.Multiply(values, c, values);
    }

    /// <summary>Scales paths by their 99th percentile, which a few thousand of them show well enough.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MakeRelative(Span<float> paths)
    {
        var sample = new float[Math.Min(paths.Length, 8191)];
        for (var k = 0; k < sample.Length; k++)
        {
            sample[k] = paths[(int)((long)k * paths.Length / sample.Length)];
        }

        TensorPrimitives.Divide(paths, ArrayStatistics.PercentileInplace(sample, 99) is var high and > 0 ? high : 1, paths);
        TensorPrimitives.Max(paths, 0, paths);
    }

    private static void Standardize(Span<float> values)
    {
        var (mean, spread) = (TensorPrimitives.Average<float>(values), TensorPrimitives.StdDev<float>(values) + 1);
        TensorPrimitives.Subtract(values, mean, values);
        TensorPrimitives.Divide(values, spread, values);
    }
}
