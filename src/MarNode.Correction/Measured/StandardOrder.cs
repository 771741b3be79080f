using MarNode.Correction.Spectral;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Measured;

/// <summary>Undoes a scan's <see cref="Reversals"/> as it is read, so that no later step need know of them.</summary>
internal static class StandardOrder
{
    public static MeasuredScan Of(MeasuredScan scan) => scan.Protocol.Reversed == Reversals.None ? scan : scan with
    {
        Protocol = scan.Protocol with { Reversed = Reversals.None },
        Read = (slice, bin) => Reorder(scan.Read(slice, bin), scan.Protocol.Reversed),
        Views = [.. scan.Views.Select(source => Reorder(source, scan.Protocol.Cone!, scan.Protocol.Reversed))],
        Calibration = scan.Protocol.Reversed.HasFlag(Reversals.Channels) ? Mirror(scan.Calibration, scan.Protocol.Geometry.Channels) : scan.Calibration,
    };

    private static Sinogram Reorder(Sinogram sinogram, Reversals reversed)
    {
        if (reversed.HasFlag(Reversals.Views))
        {
            ReverseLines(sinogram.Values.AsSpan(sinogram.Channels), sinogram.Channels);
        }

        if (reversed.HasFlag(Reversals.Channels))
        {
            ReverseEachLine(sinogram.Values, sinogram.Channels);
        }

        return sinogram;
    }

    private static ViewSource Reorder(ViewSource source, ConeGeometry cone, Reversals reversed) => (view, firstRow, values) =>
    {
        source(view, reversed.HasFlag(Reversals.Rows) ? cone.Rows - firstRow - values.Length / cone.Channels : firstRow, values);
        if (reversed.HasFlag(Reversals.Rows))
        {
            ReverseLines(values, cone.Channels);
        }

        if (reversed.HasFlag(Reversals.Channels))
        {
            ReverseEachLine(values, cone.Channels);
        }
    };

    /// <summary>A calibration counts its channels as the data do.</summary>
    private static Calibration? Mirror(Calibration? calibration, int channels) => calibration is null ? null : calibration with
    {
        Channels = [.. calibration.Channels.Reverse().Select(own => own with { Channel = channels - 1 - own.Channel })],
    };

    private static void ReverseLines(Span<float> values, int width)
    {
        values.Reverse();
        ReverseEachLine(values, width);
    }

    private static void ReverseEachLine(Span<float> values, int width)
    {
        for (var start = 0; start < values.Length; start += width)
        {
            values.Slice(start, width).Reverse();
        }
    }
}
