using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Detection;

/// <summary>Describes the patches of one slice that reach the metal threshold.</summary>
internal sealed class PatchExaminer
{
    /// <summary>Metal overshoots the threshold by far. This much takes the default threshold to the top of a twelve-bit scale.</summary>
    private const float SaturationMarginHu = 270;

    /// <summary>On an extended scale, nothing in a body but metal comes to this many times the threshold.</summary>
    private const double CertainFactor = 1.8;

    /// <summary>Shares of the threshold: dentine and veins with contrast agent lie above the first, enamel above the second.</summary>
    private const double ShoulderShare = 0.5, FlankShare = 0.72;

    private const double SolidMm2 = 7, BlurMm = 1.6;

    /// <summary>A wire, a clip or a port's wall is no wider than this at half the threshold. Teeth and the large veins are.</summary>
    private const double ThinMm = 4.2;

    private readonly CtSlice _slice;
    private readonly Image _hu;
    private readonly double _thresholdHu, _saturatedHu;
    private readonly Mask _blurred, _nearby;
    private readonly int _blurPixels;
    private readonly Lazy<bool> _isKernelSmooth;

    private PatchExaminer(CtSlice slice, Mask dense, double thresholdHu)
    {
        (_slice, _hu, _thresholdHu) = (slice, slice.Hu, thresholdHu);
        _blurPixels = (int)Math.Clamp(Math.Round(BlurMm / _hu.PixelMm), 2, 16);
        (_blurred, _nearby) = (dense.Dilate(_blurPixels), dense.Dilate(2 * _blurPixels));
        _isKernelSmooth = new Lazy<bool>(() => EdgeEnhancement.IsAbsent(slice));
        // Some scanners clip below the top of the stored range, which shows as a tie for the highest value.
        float[] values = [.. dense.Indices().Select(i => _hu.Pixels[i])];
        var highest = values.Max();
        _saturatedHu = Math.Min(thresholdHu + SaturationMarginHu, values.Count(value => value == highest) > 1 ? highest : slice.CeilingHu);
    }

    public static Candidate[] Examine(CtSlice slice, double thresholdHu)
    {
        if (TensorPrimitives.MaxNumber<float>(slice.Hu.Pixels) < thresholdHu)
        {
            return [];
        }

        var dense = slice.Hu.AtLeast((float)thresholdHu);
        dense = slice.Padding is null ? dense : dense.Except(slice.Padding);
        if (dense.IsEmpty)
        {
            return [];
        }

        var examiner = new PatchExaminer(slice, dense, thresholdHu);
        return [.. Components.Of(dense).Select(examiner.Describe)];
    }

    private Candidate Describe(PixelRun[] runs)
    {
        var kind = KindOf(runs);

        // Blur lowers whatever is thin. So unless the kernel lifted it again, a thin patch is far denser than it reads.
        if (kind == PatchKind.Crest && IsThin(runs) && _isKernelSmooth.Value)
        {
            kind = PatchKind.Speck;
        }

        return new Candidate(runs, kind, kind != PatchKind.Crest && TissueCover.Surrounds(_slice, runs, kind, _blurred, _blurPixels));
    }

    /// <summary>Whether the patch, with its flanks, is thin in some direction at most of its runs.</summary>
    private bool IsThin(PixelRun[] runs) => 2 * runs.Count(run => NarrowestMm((run.Start + run.End - 1) / 2.0, run.Y) <= ThinMm) > runs.Length;

    private double NarrowestMm(double x, double y) =>
        Enumerable.Range(0, 8).Min(k => FlankMm(x, y, Math.PI * k / 8) + FlankMm(x, y, Math.PI * k / 8 + Math.PI));

    /// <summary>How far values stay above half the threshold in one direction, up to a little beyond <see cref="ThinMm"/>.</summary>
    private double FlankMm(double column, double row, double angle)
    {
        const double stepMm = 0.2;
        var (sin, cos) = Math.SinCos(angle);
        var distanceMm = stepMm / 2;
        while (distanceMm <= ThinMm && Interpolated(column + distanceMm / _hu.PixelMm * cos, row + distanceMm / _hu.PixelMm * sin) >= ShoulderShare * _thresholdHu)
        {
            distanceMm += stepMm;
        }

        return distanceMm - stepMm / 2;
    }

    private double Interpolated(double x, double y)
    {
        (x, y) = (Math.Clamp(x, 0, _hu.Width - 1), Math.Clamp(y, 0, _hu.Height - 1));
        var (left, top) = ((int)x, (int)y);
        var (right, bottom) = (Math.Min(left + 1, _hu.Width - 1), Math.Min(top + 1, _hu.Height - 1));
        return double.Lerp(double.Lerp(_hu[left, top], _hu[right, top], x - left), double.Lerp(_hu[left, bottom], _hu[right, bottom], x - left), y - top);
    }

    private PatchKind KindOf(PixelRun[] runs)
    {
        float[] values = [.. runs.SelectMany(run => _hu.Row(run.Y)[run.Start..run.End].ToArray())];
        var saturated = values.Count(value => value >= _saturatedHu);
        if (values.Max() >= CertainFactor * _thresholdHu)
        {
            return PatchKind.Solid;
        }

        // One clipped pixel shows no tie, so a speck need only come close to saturation.
        var bright = values.Count(value => value >= Math.Min(_saturatedHu, _thresholdHu + SaturationMarginHu / 2));
        if (bright == 0)
        {
            return PatchKind.Crest;
        }

        var (flank, shoulder) = (0, 0);
        var (left, right) = (runs.Min(run => run.Start) - 2 * _blurPixels, runs.Max(run => run.End) + 2 * _blurPixels);
        for (var y = Math.Max(0, runs[0].Y - 2 * _blurPixels); y <= Math.Min(_hu.Height - 1, runs[^1].Y + 2 * _blurPixels); y++)
        {
            for (var x = Math.Max(0, left); x < Math.Min(_hu.Width, right); x++)
            {
                flank += _blurred[x, y] && _hu[x, y] >= FlankShare * _thresholdHu && _hu[x, y] < _saturatedHu ? 1 : 0;
                shoulder += _nearby[x, y] && !_blurred[x, y] && _hu[x, y] >= ShoulderShare * _thresholdHu ? 1 : 0;
            }
        }

        // Only a speck that falls off steeply may have anything bright near it: a thin vein fades out along its course.
        var isAlone = shoulder == 0 || (2 * shoulder < bright && 2 * flank <= bright);
        return saturated * _hu.PixelMm * _hu.PixelMm >= SolidMm2 && flank <= 1.3 * saturated ? PatchKind.Solid : isAlone ? PatchKind.Speck : PatchKind.Crest;
    }
}
