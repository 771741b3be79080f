using System.Runtime.CompilerServices;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ParallelBeam;

/// <summary>
/// The work of a <see cref="ShearProjector"/>. A strip of a few lines looks much the same from neighbouring views, so its profile is made at
/// few slopes only, and each view is interpolated between two of them. The views that share a profile are its group. The plan says
/// which segments of which profiles the band needs.
/// </summary>
internal sealed class ShearPlan
{
    /// <summary>
    /// A strip of L lines needs about 2L profiles of L readings each, and two readings for each of V views. The cost for a line,
    /// 2L + 2V/L, is least near L = √V, and a 512-pixel image has 360 views in each direction.
    /// </summary>
    public const int StripLines = 16;

    /// <summary>How far a profile reaches beyond the ends of a line: half a strip of shear, and the interpolation.</summary>
    public const int Overhang = StripLines / 2 + SincResampler.Width;

    /// <summary>A strip's lines lie this far from its borders.</summary>
    public const int LineMargin = 2 * Overhang + ShiftedSum.BlockLength + FactoredSum.Margin;

    /// <summary>One longer segment costs less than two that are this close.</summary>
    private const int JoinedGap = 2 * ShiftedSum.BlockLength;

    private readonly int _length, _lines;
    private readonly long[] _halfSlopes;

    /// <summary>Per view, where the ray buffer would hold its ray 0.</summary>
    private readonly long[] _rayZeros;

    /// <param name="views">Sorted by slope.</param>
    /// <param name="band">The channels.</param>
    /// <param name="length">The pixels in a line.</param>
    /// <param name="lines">The lines in the image.</param>
    /// <param name="spreadPixels">See <see cref="ShearSampling"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ShearPlan(ShearedView[] views, Band band, int length, int lines, double spreadPixels)
    {
        Views = views;
        _length = length;
        _lines = lines;
        _halfSlopes = Array.ConvertAll(views, view => HalfSteps.From(view.Slope / 2));
        LineStride = ShiftedSum.RoundUp(length) + 2 * LineMargin;
        Rays = Array.ConvertAll(views, view => RaysOf(view, band.Views[view.Index]));
        Slots = new (int, int, int)[views.Length];
        Strips = new List<Profile>[(lines + StripLines - 1) / StripLines];
        for (var strip = 0; strip < Strips.Length; strip++)
        {
            Strips[strip] = [];
        }

        var knots = Knots(views, spreadPixels);
        var touched = Array.ConvertAll(Rays, rays => rays is [] ? (0, 0) : (rays[0].Start, rays[^1].End));
        for (var k = 0; k < knots.Count; k++)
        {
            // Every other profile is sampled a quarter pixel later, so that the errors of reading them cancel.
            var phase = k % 2 * HalfSteps.One / 4;
            var previous = knots[Math.Max(k - 1, 0)];
            var next = knots[Math.Min(k + 1, knots.Count - 1)];
            AddSegments(GroupAround(knots[k], previous, next, phase), touched);
        }

        for (var v = 0; v < views.Length; v++)
        {
            // Neighbouring views share a margin, in which only zeros are added.
            var (low, high) = touched[v];
            Slots[v] = (Math.Max(RayBufferLength - FactoredSum.Margin, 0), low - FactoredSum.Margin, high - low + 2 * FactoredSum.Margin);
            RayBufferLength = checked(Slots[v].Place + Slots[v].Count);
        }

        _rayZeros = Array.ConvertAll(Slots, slot => (slot.Place - slot.FirstRay) * HalfSteps.One);
    }

    public ShearedView[] Views { get; }

    /// <summary>Per view, the rays that interpolation ties to its channels, as far as they meet the image.</summary>
    public (int Start, int End)[][] Rays { get; }

    /// <summary>Per view, where a buffer of <see cref="RayBufferLength"/> holds its rays, the first that it holds, and how many.</summary>
    public (int Place, int FirstRay, int Count)[] Slots { get; }

    public int RayBufferLength { get; }

    public int LineStride { get; }

    public List<Profile>[] Strips { get; }

    /// <summary>Where the ray buffer holds, for each view of a group, the ray through sample 0 of a strip's profile.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<Shift> InRayBuffer(ViewGroup group, int strip, Span<Shift> shifts)
    {
        var (weights, phase, twiceMiddle) = (group.Weights, group.Phase, TwiceMiddle(strip));
        var rayZeros = _rayZeros.AsSpan(group.FirstView, weights.Length);
        var halfSlopes = _halfSlopes.AsSpan(group.FirstView, weights.Length);
        shifts = shifts[..weights.Length];
        for (var k = 0; k < weights.Length; k++)
        {
            shifts[k] = new Shift(rayZeros[k] + twiceMiddle * halfSlopes[k] + phase, weights[k]);
        }

        return shifts;
    }

    /// <summary>The views at whose slopes profiles are made.</summary>
    private static List<int> Knots(ShearedView[] views, double spreadPixels)
    {
        List<int> knots = [];
        for (var v = 0; v < views.Length; v++)
        {
            if (v == 0 || v == views.Length - 1 || (views[v + 1].Slope - views[knots[^1]].Slope) * (StripLines - 1) / 2 > spreadPixels)
            {
                knots.Add(v);
            }
        }

        return knots;
    }

    /// <summary>The ray of a view through pixel 0 in the middle of a strip.</summary>
    private long Shear(int view, int strip) => TwiceMiddle(strip) * _halfSlopes[view];

    /// <summary>Twice the lines from the image's middle to a strip's, which is a whole number.</summary>
    private int TwiceMiddle(int strip) => 2 * strip * StripLines + StripLines - _lines;

    private (int Start, int End)[] RaysOf(ShearedView view, (int Start, int End)[] channels)
    {
        var reach = SincResampler.Width / 2 * Math.Max(1, Math.Abs(1 / view.ChannelsPerRay));
        var beyond = _lines * Math.Abs(view.Slope) / 2 + SincResampler.Width;
        List<(int Start, int End)> rays = [];
        foreach (var (start, end) in channels)
        {
            var (a, b) = (view.RayOf(start), view.RayOf(end - 1));
            var first = Math.Max(Math.Min(a, b) - reach, -beyond);
            var last = Math.Min(Math.Max(a, b) + reach, _length + beyond);
            rays.Add(((int)Math.Floor(first), (int)Math.Floor(last) + 1));
        }

        Ranges.Merge(rays, ShiftedSum.BlockLength);
        return [.. rays];
    }

    private ViewGroup GroupAround(int knot, int previous, int next, long phase)
    {
        var first = Math.Min(previous + 1, knot);
        var last = Math.Max(next - 1, knot);
        var slope = Views[knot].Slope;
        var group = new ViewGroup(first, new float[last + 1 - first], new Shift[StripLines], phase);
        for (var v = first; v <= last; v++)
        {
            // Linear interpolation in the slope, between this knot and the next one on the view's side.
            var otherSlope = Views[v < knot ? previous : next].Slope;
            group.Weights[v - first] = v == knot ? 1 : (float)(1 - (Views[v].Slope - slope) / (otherSlope - slope));
        }

        for (var line = 0; line < StripLines; line++)
        {
            var shear = (line - (StripLines - 1) / 2.0) * slope;
            group.InStrip[line] = new Shift(HalfSteps.From(line * LineStride + LineMargin - shear) + phase, 1);
        }

        return group;
    }

    /// <param name="group">The views.</param>
    /// <param name="touched">Each view's rays, which grow by those that the segments touch on behalf of the other views.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddSegments(ViewGroup group, (int Start, int End)[] touched)
    {
        List<(int Start, int End)> samples = [];
        List<(int Start, int Length)> segments = [];
        for (var strip = 0; strip < Strips.Length; strip++)
        {
            samples.Clear();
            for (var v = group.FirstView; v < group.FirstView + group.Weights.Length; v++)
            {
                var shear = HalfSteps.Floor(Shear(v, strip));
                foreach (var rays in Rays[v])
                {
                    // A few samples more cover the shear's fraction, the phase, and the half step that a reading looks ahead.
                    samples.Add((Math.Max(rays.Start - shear - 3, -Overhang), Math.Min(rays.End - shear + 1, _length + Overhang)));
                }
            }

            Ranges.Merge(samples, JoinedGap);
            segments.Clear();
            foreach (var range in samples)
            {
                for (var start = range.Start; start < range.End; start += FactoredSum.MaxLength)
                {
                    segments.Add((start, Math.Min(ShiftedSum.RoundUp(range.End - start), FactoredSum.MaxLength)));
                }
            }

            if (segments.Count > 0)
            {
                Strips[strip].Add(new Profile(group, [.. segments]));
            }

            for (var v = group.FirstView; v < group.FirstView + group.Weights.Length && samples.Count > 0; v++)
            {
                var shear = HalfSteps.Floor(Shear(v, strip));
                var start = samples[0].Start + shear;
                var end = samples[^1].End + shear + 1 + ShiftedSum.BlockLength;
                touched[v] = (Math.Min(touched[v].Start, start), Math.Max(touched[v].End, end));
            }
        }
    }

    /// <param name="FirstView">The first of a run of views.</param>
    /// <param name="Weights">The share that each has in the profile.</param>
    /// <param name="InStrip">Where a strip holds, for each of its lines, the pixel on sample 0 of the profile.</param>
    /// <param name="Phase">Where sample 0 lies in the middle of a strip.</param>
    internal sealed record ViewGroup(int FirstView, float[] Weights, Shift[] InStrip, long Phase);

    /// <summary>The segments of one group's profile in one strip, each of a length that <see cref="FactoredSum"/> takes.</summary>
    internal readonly record struct Profile(ViewGroup Group, (int Start, int Length)[] Segments);
}
