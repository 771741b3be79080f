using MarNode.Correction.Measured;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Segmentation;

/// <summary>
/// Replaces a trace by measurements of the same lines. Within one slice the opposite view crosses the same metal, so they come
/// from the nearest slice in which the line is clear: the mean of its opposite view and its same view.
/// </summary>
internal static class OppositeView
{
    /// <summary>Overwrites the stretches of the trace that a neighbour has clear.</summary>
    /// <returns>The share of the trace that was.</returns>
    public static double Replace(Sinogram repaired, Mask trace, MetalScan scan)
    {
        var open = Enumerable.Range(0, trace.Height).SelectMany(view => trace.Runs(view).Select(run => (View: view, run.Start, run.End))).ToList();
        foreach (var neighbour in scan.Neighbours)
        {
            var (donor, blocked) = (BothViews(neighbour), neighbour.Trace.Dilate(1));
            var step = scan.Sinogram - donor;
            var clear = open.ToLookup(run => blocked.CountIn(new PixelRun(run.View, run.Start, run.End)) == 0);
            foreach (var (view, start, end) in clear[true])
            {
                // Whatever the two slices differ by at the edges is carried across, so that no step remains.
                Inpaint.Bridge(step.View(view), start, end);
                for (var channel = start; channel < end; channel++)
                {
                    repaired[view, channel] = donor[view, channel] + step[view, channel];
                }
            }

            open = [.. clear[false]];
            if (open.Count == 0)
            {
                break;
            }
        }

        return 1 - (double)open.Sum(run => run.End - run.Start) / trace.Count;
    }

    private static Sinogram BothViews(MetalScan scan)
    {
        var mean = OppositeRays.Of(scan.Sinogram, scan.Projector.Geometry);
        for (var ray = 0; ray < mean.Values.Length; ray++)
        {
            mean.Values[ray] = float.IsNaN(mean.Values[ray]) ? scan.Sinogram.Values[ray] : (mean.Values[ray] + scan.Sinogram.Values[ray]) / 2;
        }

        return mean;
    }
}
