using MarNode.Tomography;

namespace MarNode.Correction.Steps.Contours;

/// <summary>
/// Recursive active contours (Nam and Baek 2017): a contour parts the image, and further contours part its parts, for as long as one
/// is worth its length. The paper recurses into the brighter part alone, which loses every tissue that a contour has passed over.
/// </summary>
internal static class RecursiveContours
{
    private const int MostSubregions = 8;

    /// <summary>Disjoint subregions that cover the image, each with its mean.</summary>
    public static IReadOnlyList<(Mask Pixels, float Mean)> Segment(Image image, double mu, TallImage? stack = null)
    {
        var whole = new List<Mask>();
        var open = new PriorityQueue<(Mask Pixels, float Threshold), double>();
        Offer(new Mask(image.Width, image.Height).Invert());
        while (open.TryDequeue(out var next, out var negativeGain))
        {
            var (pixels, threshold) = next;
            if (negativeGain < 0 && whole.Count + open.Count + 2 <= MostSubregions
                && ChanVese.Segment(image, image.AtLeast(threshold).And(pixels), pixels, mu, stack) is { EnergySaved: > 0 } contour)
            {
                Offer(contour.Inside);
                Offer(pixels.Except(contour.Inside));
            }
            else
            {
                whole.Add(pixels);
            }
        }

        return [.. whole.Select(pixels => (pixels, (float)(image.Sum(pixels) / pixels.Count)))];

        void Offer(Mask pixels)
        {
            var (threshold, gain) = BestThreshold.Of(image, pixels);
            open.Enqueue((pixels, threshold), -gain);
        }
    }

    /// <summary>The image with each subregion at its mean.</summary>
    public static Image Prior(Image image, double mu)
    {
        var prior = new Image(image.Grid);
        foreach (var (pixels, mean) in Segment(image, mu))
        {
            prior.Fill(pixels, mean);
        }

        return TissuePrior.Soften(prior);
    }
}
