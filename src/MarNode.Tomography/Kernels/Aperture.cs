namespace MarNode.Tomography.Kernels;

/// <summary>Reads a row of samples at another pitch without aliasing: Lanczos interpolation, averaged over a box aperture.</summary>
internal static class Aperture
{
    /// <summary>The weights of the samples that make up a new one at <paramref name="position"/>, by sample number.</summary>
    /// <param name="position">Where the new sample lies, counted in old ones.</param>
    /// <param name="width">How wide a new sample is. It is the mean over as much of that width as the old samples lack.</param>
    /// <param name="sourceWidth">How wide the old samples are.</param>
    public static IEnumerable<(int Sample, float Weight)> Weights(double position, double width, double sourceWidth = 1)
    {
        // The variances of apertures add, so their widths add in quadrature.
        var spread = Math.Sqrt(Math.Max(width * width - sourceWidth * sourceWidth, 0));
        var points = Math.Max(1, (int)Math.Ceiling(2 * spread));
        var first = (int)Math.Floor(position - spread / 2) - SincResampler.Lead;
        var sums = new float[(int)spread + SincResampler.Width + 2];
        for (var point = 0; point < points; point++)
        {
            var at = position + spread * ((point + 0.5) / points - 0.5);
            var below = (int)Math.Floor(at);
            var weights = SincResampler.Weights(at - below);
            for (var k = 0; k < weights.Length; k++)
            {
                sums[below - SincResampler.Lead - first + k] += weights[k] / points;
            }
        }

        return sums.Select((weight, k) => (Sample: first + k, Weight: weight)).Where(term => term.Weight != 0);
    }
}
