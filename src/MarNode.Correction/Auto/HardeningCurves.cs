using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MathNet.Numerics.Statistics;

namespace MarNode.Correction.Auto;

/// <summary>The curves of the <see cref="HardeningModel"/>: functions of each ray's path through metal and tissue.</summary>
internal sealed class HardeningCurves
{
    public const int Count = 8;

    /// <summary>Above any bone, so that the partial volume at the metal's outline counts and its bed does not.</summary>
    private const float MetalStarts = 2500;

    /// <summary>The tissue is blurred this much, or its curves could imitate edges of the anatomy, and the fit would erase those.</summary>
    private const double TissueSigmaPixels = 4;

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
        TensorPrimitives.Subtract(image, 0.5f, image);
        TensorPrimitives.Max(image, 0, image);
        TensorPrimitives.Multiply(image, image, image);
        projector.Project(image, _core.Span);
        MakeRelative(_core.Span);

        TensorPrimitives.Max(source, 0, image);
        slice.Rimmed.Paint(image, Attenuation.Water);
        GaussianFilter.Apply(image, width, TissueSigmaPixels, image);
        projector.Project(image, _behind.Span);
        Standardize(_behind.Span);
    }

    /// <summary>Each ray's path through metal, from 0 to about 1 for the longest.</summary>
    public ReadOnlySpan<float> Path => _path.Span;

    /// <summary>
    /// Sets each ray's value on one curve. Hardening bends a path downward, by a parabola at first. Scatter and starvation cut it off
    /// the sooner, the more tissue the ray crosses too. And a ray that the metal's edge halves reads too little (Joseph and Spital 1981).
    /// </summary>
    public void Evaluate(int curve, Span<float> values)
    {
        ReadOnlySpan<float> path = _path.Span, core = _core.Span, behind = _behind.Span;
        switch (curve)
        {
            case 0: path.CopyTo(values); break;
            case 1: TensorPrimitives.Multiply(path, path, values); break;
            case 2: TensorPrimitives.Multiply(path, behind, values); break;
            case 3: SquaredSlope(path, values); break;
            case 4: core.CopyTo(values); break;
            case 5: TensorPrimitives.Multiply(core, core, values); break;
            case 6: TensorPrimitives.Multiply(core, behind, values); break;
            case 7: SquaredSlope(core, values); break;
            default: throw new ArgumentOutOfRangeException(nameof(curve));
        }
    }

    /// <summary>Each run of rays starts and ends beside the metal, with no path, so the slope needs no care where two runs meet.</summary>
    private static void SquaredSlope(ReadOnlySpan<float> paths, Span<float> values)
    {
        values.Clear();
        if (paths.Length > 2)
        {
            TensorPrimitives.Subtract(paths[2..], paths[..^2], values[1..]);
            TensorPrimitives.Multiply(values, values, values);
        }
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
