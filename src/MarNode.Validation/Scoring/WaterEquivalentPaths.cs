using System.Numerics;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MarNode.Validation.Anatomy;

namespace MarNode.Validation.Scoring;

/// <summary>
/// How far an image's errors would shift the range of proton beams from all sides. A beam runs from the skin to the depth
/// of the furthest implant, and keeps clear of the metal, since no plan shoots through it.
/// </summary>
internal sealed class WaterEquivalentPaths
{
    public const int Directions = 24;

    private const float ApartMm = 3;

    private readonly Image _truth;
    private readonly List<(int[] Pixels, bool IsBetween)> _beams = [];

    public WaterEquivalentPaths(Reference truth)
    {
        _truth = truth.Hu;
        var metal = truth.Implant.Indices().ConvertAll(i => new Vector2(i % _truth.Width, i / _truth.Width));
        var (aside, apart, longest) =
            ((float)(Reference.AroundMm / _truth.PixelMm), ApartMm / (float)_truth.PixelMm, _truth.Width + _truth.Height);
        foreach (var along in metal.Count == 0 ? [] : Section.Directions(Directions))
        {
            var across = new Vector2(-along.Y, along.X);
            var (first, last) =
                (metal.Min(place => Vector2.Dot(place, across)), metal.Max(place => Vector2.Dot(place, across)));
            var depth = metal.Max(place => Vector2.Dot(place, along));
            for (var offset = first - aside; offset <= last + aside; offset += apart)
            {
                var end = offset * across + depth * along;
                int[] pixels = [.. Enumerable.Range(0, longest).Select(step => PixelAt(end - step * along))
                    .Where(i => i >= 0 && truth.Body[i]).Reverse()];
                if (pixels.Length > 0 && Array.TrueForAll(pixels, i => truth.Tissue[i]))
                {
                    _beams.Add((pixels, offset > first && offset < last));
                }
            }
        }
    }

    /// <summary>Each beam's largest error at any depth.</summary>
    /// <param name="hu">The image.</param>
    /// <param name="between">Those with metal on both sides, or else those with metal on one.</param>
    public IEnumerable<double> ErrorsMm(Image hu, bool between) =>
        _beams.Where(beam => beam.IsBetween == between).Select(beam =>
    {
        double errorMm = 0, largestMm = 0;
        foreach (var i in beam.Pixels)
        {
            errorMm += (StoppingPower(hu.Pixels[i]) - StoppingPower(_truth.Pixels[i])) * hu.PixelMm;
            largestMm = Math.Max(largestMm, Math.Abs(errorMm));
        }

        return largestMm;
    });

    /// <summary>
    /// Relative to water, by a generic curve of two lines: 0 in air, 1 in water, and 1.5 in bone of 1000 HU.
    /// </summary>
    private static double StoppingPower(float hu) => 1 + (hu < 0 ? Math.Max(hu, -1000) / 1000 : Math.Min(hu, 3071) / 2000);

    private int PixelAt(Vector2 place) =>
        ((int)MathF.Round(place.X), (int)MathF.Round(place.Y)) is var (x, y)
        && (uint)x < _truth.Width && (uint)y < _truth.Height
            ? y * _truth.Width + x
            : -1;
}
