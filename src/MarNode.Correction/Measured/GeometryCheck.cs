using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Measured;

/// <summary>Finds geometries that fit a file's size but not its contents, from the fact that a turn measures each line twice.</summary>
internal static class GeometryCheck
{
    public const double SuspectMismatch = 0.02;
    public const string OnlyAir = "No ray is attenuated, so the image shows only air.";

    private const double WrongMismatch = 0.15;

    /// <summary>Differences are summed over this many views first, so that noise averages out and a wrong geometry does not.</summary>
    private const int Block = 24;

    /// <summary>A line integral that is certainly not air: some 25 mm of water.</summary>
    private const float Matter = 0.5f;

    /// <summary>A transmission of 1, with room for noise.</summary>
    private const float FullTransmission = 1.2f;

    /// <returns>Warnings.</returns>
    /// <exception cref="ProjectionDataException">The geometry is not that of the data.</exception>
    public static IEnumerable<string> Inspect(Sinogram sinogram, ScanGeometry geometry)
    {
        RequireSmoothLines(sinogram, "Swap Views and Channels, or write the file view after view.");
        var mismatch = geometry is ParallelGeometry beams
            ? HalfTurnMismatch(sinogram, beams)
            : SummedDifference(sinogram - OppositeRays.Of(sinogram, geometry)) / Mass(sinogram.Values);
        return Judge(sinogram, geometry, mismatch, SuspectMismatch);
    }

    /// <summary>Refuses values that would run more smoothly with their two dimensions swapped.</summary>
    public static void RequireSmoothLines(Sinogram lines, string advice)
    {
        var roughness = Roughness(lines, lines.Channels);
        if (roughness > SuspectMismatch && roughness > 3 * Roughness(lines, lines.Views))
        {
            throw new ProjectionDataException($"The projections run smoothly in rows of {lines.Views} values, not of {lines.Channels}.\n{advice}");
        }
    }

    /// <param name="sinogram">The rays of one plane.</param>
    /// <param name="geometry">Their channels.</param>
    /// <param name="mismatch">By what share opposite rays differ.</param>
    /// <param name="suspect">The share that is worth a warning.</param>
    public static IEnumerable<string> Judge(Sinogram sinogram, ScanGeometry geometry, double mismatch, double suspect)
    {
        var finding = $"Opposite rays differ by {100 * mismatch:F0}%";
        if (mismatch > WrongMismatch)
        {
            throw new ProjectionDataException($"{finding}, so the geometry is not that of these projections.\nCheck Views, Channels, CentreChannel, ArcDegrees, the direction of rotation, and that the file holds view after view.");
        }

        var cutViews = Enumerable.Range(0, sinogram.Views).Count(view => sinogram[view, FarEnd(geometry)] > Matter);
        if (cutViews > sinogram.Views / 2 && TensorPrimitives.Max(sinogram.Values) < FullTransmission && sinogram[0, FarEnd(geometry)] > TensorPrimitives.Average<float>(sinogram.View(0)))
        {
            throw new ProjectionDataException("The values are near 1 in air and lower behind the object, like transmissions. Give line integrals, -ln(counts / blank counts).");
        }

        return new[]
        {
            mismatch > suspect ? $"{finding}: the object moved, or CentreChannel, the fan or the direction of rotation is wrong." : null,
            cutViews > sinogram.Views / 50 ? "The object reaches beyond the detector, which raises HU towards the rim of the field." : null,
            TensorPrimitives.Max(sinogram.Values) <= 0 ? OnlyAir : null,
        }.OfType<string>();
    }

    /// <summary>The end of the detector that bounds the field. The other end of an offset detector may lie within the object.</summary>
    private static int FarEnd(ScanGeometry geometry) => geometry.ChannelOf(0, 0, 0) > geometry.Channels / 2.0 ? 0 : geometry.Channels - 1;

    /// <summary>How much the values differ from those one row on, if rows have this length.</summary>
    private static double Roughness(Sinogram sinogram, int rowLength)
    {
        var steps = new float[sinogram.Values.Length - rowLength];
        TensorPrimitives.Subtract(sinogram.Values.AsSpan(rowLength), sinogram.Values.AsSpan(0, steps.Length), steps);
        return TensorPrimitives.SumOfMagnitudes(steps) / Mass(sinogram.Values);
    }

    /// <summary>The size of the differences between opposite rays, leaving out those that are NaN.</summary>
    public static double SummedDifference(Sinogram difference)
    {
        var (sums, total) = (new float[difference.Channels], 0.0);
        for (var view = 0; view < difference.Views; view++)
        {
            TensorPrimitives.Add(sums, difference.View(view), sums);
            if ((view + 1) % Math.Min(Block, difference.Views / 4) == 0)
            {
                total += sums.Where(float.IsFinite).Sum(Math.Abs);
                Array.Clear(sums);
            }
        }

        return total;
    }

    /// <summary>Half a turn has opposite rays only where it closes. What neighbouring views differ by anyway is taken off.</summary>
    private static double HalfTurnMismatch(Sinogram sinogram, ParallelGeometry beams)
    {
        var total = 0.0;
        for (var channel = 0; channel < beams.Channels; channel++)
        {
            var mirrored = (int)Math.Round(2 * beams.CentreChannel - channel);
            if (mirrored >= 0 && mirrored < beams.Channels)
            {
                total += Math.Abs(sinogram[0, channel] - sinogram[beams.Views - 1, mirrored]) - Math.Abs(sinogram[0, channel] - sinogram[1, channel]);
            }
        }

        return total / Mass(sinogram.View(0));
    }

    /// <summary>The sum of the values, but never so little that the noise of an empty scan looks like a mismatch.</summary>
    public static double Mass(ReadOnlySpan<float> values) => Math.Max(TensorPrimitives.SumOfMagnitudes(values), Matter / 5 * values.Length);
}
