using System.Runtime.CompilerServices;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ParallelBeam;

/// <summary>
/// The work of a <see cref="Sweep"/>. A strip of a few lines looks much the same from neighbouring views, so its profile is made at
/// few slopes only, and each view is interpolated between two of them. The views that share a profile are its bundle. The plan says
/// which pieces of which profiles the band needs.
/// </summary>
internal sealed class SweepPlan
{
    public const int StripLines = 16;

    /// <summary>How far a profile reaches beyond the ends of a line: half a strip of shear, and the interpolation.</summary>
    public const int Overhang = StripLines / 2 + SincResampler.Width;

    /// <summary>A strip's lines lie this far from its borders.</summary>
    public const int LineMargin = 2 * Overhang + ShiftedSum.Granule + Relay.Margin;

    /// <summary>One longer piece costs less than two that are this close.</summary>
    private const int JoinedGap = 2 * ShiftedSum.Granule;

    private readonly int _length, _lines;
    private readonly long[] _halfSlopes;

    /// <param name="views">Sorted by slope.</param>
    /// <param name="band">The channels.</param>
    /// <param name="length">The pixels in a line.</param>
    /// <param name="lines">The lines in the image.</param>
    /// <param name="spreadPixels">See <see cref="SweepStyle"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SweepPlan(ShearedView[] views, Band band, int length, int lines, double spreadPixels)
    {
        (Views, _length, _lines) = (views, length, lines);
        _halfSlopes = Array.ConvertAll(views, view => HalfSteps.From(view.Slope / 2));
        LineStride = ShiftedSum.RoundUp(length) + 2 * LineMargin;
        Rays = Array.ConvertAll(views, view => RaysOf(view, band.Views[view.Index]));
        Stores = new (int, int, int)[views.Length];
        Strips = new List<Piece>[(lines + StripLines - 1) / StripLines];
        for (var strip = 0; strip < Strips.Length; strip++)
        {
            Strips[strip] = [];
        }

        var knots = Knots(views, spreadPixels);
        var touched = Array.ConvertAll(Rays, rays => rays is [] ? (0, 0) : (rays[0].Start, rays[^1].End));
        for (var k = 0; k < knots.Count; k++)
        {
            // Every other profile is sampled a quarter pixel later, so that the errors of reading them cancel.
            AddPieces(BundleAround(knots[k], knots[Math.Max(k - 1, 0)], knots[Math.Min(k + 1, knots.Count - 1)], k % 2 * HalfSteps.One / 4), touched);
        }

        for (var v = 0; v < views.Length; v++)
        {
            // Neighbouring views share a margin, in which only zeros are added.
            var (low, high) = touched[v];
            Stores[v] = (Math.Max(StoreLength - Relay.Margin, 0), low - Relay.Margin, high - low + 2 * Relay.Margin);
            StoreLength = checked(Stores[v].Place + Stores[v].Count);
        }
    }

    public ShearedView[] Views { get; }

    /// <summary>Per view, the rays that interpolation ties to its channels, as far as they meet the image.</summary>
    public (int Start, int End)[][] Rays { get; }

    /// <summary>Per view, where a buffer of <see cref="StoreLength"/> holds its rays, the first that it holds, and how many.</summary>
    public (int Place, int FirstRay, int Count)[] Stores { get; }

    public int StoreLength { get; }

    public int LineStride { get; }

    public List<Piece>[] Strips { get; }

    /// <summary>Where the store holds, for each view of a bundle, the ray through sample 0 of a strip's profile.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<Shift> InStore(Bundle bundle, int strip, Span<Shift> room)
    {
        for (int k = 0, v = bundle.FirstView; k < bundle.Weights.Length; k++, v++)
        {
            room[k] = new Shift((Stores[v].Place - Stores[v].FirstRay) * HalfSteps.One + Shear(v, strip) + bundle.Stagger, bundle.Weights[k]);
        }

        return room[..bundle.Weights.Length];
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
    private long Shear(int view, int strip) => (2 * strip * StripLines + StripLines - _lines) * _halfSlopes[view];

    private (int Start, int End)[] RaysOf(ShearedView view, (int Start, int End)[] channels)
    {
        var reach = SincResampler.Width / 2 * Math.Max(1, Math.Abs(1 / view.ChannelsPerRay));
        var beyond = _lines * Math.Abs(view.Slope) / 2 + SincResampler.Width;
        List<(int Start, int End)> rays = [];
        foreach (var (start, end) in channels)
        {
            var (a, b) = (view.RayOf(start), view.RayOf(end - 1));
            rays.Add(((int)Math.Floor(Math.Max(Math.Min(a, b) - reach, -beyond)), (int)Math.Floor(Math.Min(Math.Max(a, b) + reach, _length + beyond)) + 1));
        }

        Ranges.Merge(rays, ShiftedSum.Granule);
        return [.. rays];
    }

    private Bundle BundleAround(int knot, int previous, int next, long stagger)
    {
        var (first, last, slope) = (Math.Min(previous + 1, knot), Math.Max(next - 1, knot), Views[knot].Slope);
        var bundle = new Bundle(first, new float[last + 1 - first], new Shift[StripLines], stagger);
        for (var v = first; v <= last; v++)
        {
            bundle.Weights[v - first] = v == knot ? 1 : (float)(1 - (Views[v].Slope - slope) / (Views[v < knot ? previous : next].Slope - slope));
        }

        for (var line = 0; line < StripLines; line++)
        {
            bundle.InStrip[line] = new Shift(HalfSteps.From(line * LineStride + LineMargin - (line - (StripLines - 1) / 2.0) * slope) + stagger, 1);
        }

        return bundle;
    }

    /// <param name="bundle">The views.</param>
    /// <param name="touched">Each view's rays, which grow by those that the pieces touch on behalf of the other views.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddPieces(Bundle bundle, (int Start, int End)[] touched)
    {
        List<(int Start, int End)> samples = [];
        for (var strip = 0; strip < Strips.Length; strip++)
        {
            samples.Clear();
            for (var v = bundle.FirstView; v < bundle.FirstView + bundle.Weights.Length; v++)
            {
                var shear = HalfSteps.Floor(Shear(v, strip));
                foreach (var rays in Rays[v])
                {
                    samples.Add((Math.Max(rays.Start - shear - 3, -Overhang), Math.Min(rays.End - shear + 1, _length + Overhang)));
                }
            }

            Ranges.Merge(samples, JoinedGap);
            foreach (var range in samples)
            {
                for (var start = range.Start; start < range.End; start += Relay.Longest)
                {
                    Strips[strip].Add(new Piece(bundle, start, Math.Min(range.End, start + Relay.Longest)));
                }
            }

            for (var v = bundle.FirstView; v < bundle.FirstView + bundle.Weights.Length && samples.Count > 0; v++)
            {
                var shear = HalfSteps.Floor(Shear(v, strip));
                touched[v] = (Math.Min(touched[v].Start, samples[0].Start + shear), Math.Max(touched[v].End, samples[^1].End + shear + 1 + ShiftedSum.Granule));
            }
        }
    }

    /// <param name="FirstView">The first of a run of views.</param>
    /// <param name="Weights">The share that each has in the profile.</param>
    /// <param name="InStrip">Where a strip holds, for each of its lines, the pixel on sample 0 of the profile.</param>
    /// <param name="Stagger">Where sample 0 lies in the middle of a strip.</param>
    internal sealed record Bundle(int FirstView, float[] Weights, Shift[] InStrip, long Stagger);

    internal readonly record struct Piece(Bundle Bundle, int Start, int End);
}
