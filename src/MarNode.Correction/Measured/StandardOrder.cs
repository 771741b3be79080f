using MarNode.Correction.Spectral;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Measured;

/// <summary>Undoes a scan's <see cref="Reversals"/> as it is read, so that no later step need know of them.</summary>
internal static class StandardOrder
{
    public static MeasuredScan Of(MeasuredScan scan) => scan.Protocol.Reversed == Reversals.None ? scan : scan with
    {
        Protocol = scan.Protocol with { Reversed = Reversals.None },
        Open = (part, bin) => Reorder(scan.Open(part, bin), scan.Protocol.Rays, scan.Protocol.Reversed),
        Calibration = scan.Protocol.Reversed.HasFlag(Reversals.Channels) ? Mirror(scan.Calibration, scan.Protocol.Geometry.Channels) : scan.Calibration,
    };

    private static ViewSource Reorder(ViewSource source, ConeGeometry cone, Reversals reversed) => (view, firstRow, values) =>
    {
        var storedView = reversed.HasFlag(Reversals.Views) ? (cone.Views - view) % cone.Views : view;
        var storedRow = reversed.HasFlag(Reversals.Rows)
            ? cone.Rows - firstRow - values.Length / cone.Channels
            : firstRow;
        source(storedView, storedRow, values);

        // Reversing all values reverses both the rows and the channels.
        if (reversed.HasFlag(Reversals.Rows))
        {
            values.Reverse();
        }

        if (reversed.HasFlag(Reversals.Channels) != reversed.HasFlag(Reversals.Rows))
        {
            ReverseEachLine(values, cone.Channels);
        }
    };

    /// <summary>A calibration counts its channels as the data do.</summary>
    private static Calibration? Mirror(Calibration? calibration, int channels) => calibration is null ? null : calibration with
    {
        Channels = [.. calibration.Channels.Reverse().Select(own => own with { Channel = channels - 1 - own.Channel })],
    };

    private static void ReverseEachLine(Span<float> values, int width)
    {
        for (var start = 0; start < values.Length; start += width)
        {
            values.Slice(start, width).Reverse();
        }
    }
}
