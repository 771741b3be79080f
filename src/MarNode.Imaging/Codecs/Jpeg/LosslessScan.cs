namespace MarNode.Imaging.Codecs;

/// <summary>The lossless process (T.81 annex H).</summary>
internal static class LosslessScan
{
    public static void Decode(JpegScan scan, JpegTables tables, JpegStream stream)
    {
        var frame = scan.Frame;
        if (scan.Selection is < 1 or > 7 || scan.PointTransform >= frame.Precision || tables.RestartInterval % frame.Columns != 0)
        {
            throw JpegDecoder.Corrupt("its predictor, point transform or restart interval is out of range");
        }

        var members = Array.ConvertAll(scan.Components, member => (member.Component.Index, Code: tables.Dc(member.Tables)));
        var intervalRows = tables.RestartInterval == 0 ? frame.Rows : tables.RestartInterval / frame.Columns;
        for (var top = 0; top < frame.Rows; top += intervalRows)
        {
            DecodeRows(scan, members, stream.NextInterval(top / intervalRows, isJpegLs: false), top, Math.Min(frame.Rows, top + intervalRows));
        }
    }

    private static void DecodeRows(JpegScan scan, (int Index, HuffmanTable Code)[] members, BitReader bits, int top, int bottom)
    {
        var samples = scan.Frame.Samples;
        var columns = scan.Frame.Columns;
        var step = scan.Frame.Components.Length;
        var stride = columns * step;
        var shift = scan.PointTransform;
        var predictor = scan.Selection;
        for (var y = top; y < bottom; y++)
        {
            for (var x = 0; x < columns; x++)
            {
                foreach (var (index, code) in members)
                {
                    var at = y * stride + x * step + index;
                    var prediction = y == top ? (x == 0 ? 1 << scan.Frame.Precision - 1 : samples[at - step]) >> shift
                        : x == 0 ? samples[at - stride] >> shift
                        : Predict(predictor, samples[at - step] >> shift, samples[at - stride] >> shift, samples[at - stride - step] >> shift);
                    samples[at] = (ushort)(prediction + code.ReadDifference(bits) << shift);
                }
            }
        }
    }

    /// <summary>Table H.1, from the samples to the left, above, and above left.</summary>
    private static int Predict(int predictor, int a, int b, int c) => predictor switch
    {
        1 => a,
        2 => b,
        3 => c,
        4 => a + b - c,
        5 => a + (b - c >> 1),
        6 => b + (a - c >> 1),
        _ => a + b >> 1,
    };
}
