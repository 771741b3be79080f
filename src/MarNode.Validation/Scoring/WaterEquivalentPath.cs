using MarNode.Tomography;

namespace MarNode.Validation.Scoring;

/// <summary>How far an image's errors would shift the range of a proton beam.</summary>
internal static class WaterEquivalentPath
{
    /// <summary>
    /// For each ray from the front, the back or a side that reaches the target: its largest error at a depth within the target.
    /// A ray ends before the implant, since no plan shoots through one.
    /// </summary>
    public static IEnumerable<double> ErrorsMm(Reference truth, Image hu, Mask target)
    {
        var (width, height) = (hu.Width, hu.Height);
        var rows = Enumerable.Range(0, height).Select(y => Enumerable.Range(y * width, width));
        var columns = Enumerable.Range(0, width).Select(x => Enumerable.Range(0, height).Select(y => y * width + x));
        return rows.Concat(columns).SelectMany(ray => new[] { LargestError(ray), LargestError(ray.Reverse()) });

        double LargestError(IEnumerable<int> ray)
        {
            double errorMm = 0, largestMm = double.NaN;
            foreach (var i in ray.Where(i => truth.Body[i]).TakeWhile(i => truth.Tissue[i]))
            {
                errorMm += (StoppingPower(hu.Pixels[i]) - StoppingPower(truth.Hu.Pixels[i])) * hu.PixelMm;
                largestMm = target[i] ? double.MaxNumber(largestMm, Math.Abs(errorMm)) : largestMm;
            }

            return largestMm;
        }
    }

    /// <summary>Relative to water, by a generic curve of two lines: 0 in air, 1 in water, and 1.5 in bone of 1000 HU.</summary>
    private static double StoppingPower(float hu) => 1 + (hu < 0 ? Math.Max(hu, -1000) / 1000 : Math.Min(hu, 3071) / 2000);
}
