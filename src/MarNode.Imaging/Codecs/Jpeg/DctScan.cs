namespace MarNode.Imaging.Codecs;

/// <summary>The sequential DCT processes, with 8 or 12 bits (T.81 annex F).</summary>
internal static class DctScan
{
    private const int Side = 8;

    /// <summary>Figure A.6: anti-diagonal after anti-diagonal, in alternating directions.</summary>
    private static readonly int[] ZigZag = [.. Enumerable.Range(0, Side * Side)
        .OrderBy(i => i / Side + i % Side)
        .ThenBy(i => (i / Side + i % Side) % 2 == 0 ? -i : i)];

    /// <summary>The cosines of A.3.3, by frequency and then by position.</summary>
    private static readonly float[] Basis =
        [.. Enumerable.Range(0, Side * Side).Select(i => (float)(i < Side ? Math.Sqrt(0.125) : Math.Cos((2 * (i % Side) + 1) * (i / Side) * Math.PI / 16) / 2))];

    public static void Decode(JpegScan scan, JpegTables tables, JpegStream stream)
    {
        var frame = scan.Frame;
        var interleaved = scan.Components.Length > 1;
        var first = scan.Components[0].Component;
        var unitWidth = Side * first.StepX * (interleaved ? first.BlocksX : 1);
        var unitHeight = Side * first.StepY * (interleaved ? first.BlocksY : 1);
        var across = (frame.Columns + unitWidth - 1) / unitWidth;
        var units = across * ((frame.Rows + unitHeight - 1) / unitHeight);
        var interval = tables.RestartInterval == 0 ? units : tables.RestartInterval;
        Span<float> block = stackalloc float[Side * Side];
        for (var start = 0; start < units; start += interval)
        {
            var bits = stream.NextInterval(start / interval, isJpegLs: false);
            var dc = new int[frame.Components.Length];
            for (var unit = start; unit < Math.Min(units, start + interval); unit++)
            {
                foreach (var (component, selectors) in scan.Components)
                {
                    for (var i = 0; i < (interleaved ? component.BlocksX * component.BlocksY : 1); i++)
                    {
                        dc[component.Index] += tables.Dc(selectors).ReadDifference(bits);
                        ReadBlock(bits, dc[component.Index], tables.Ac(selectors), tables.Quantization(component.QuantizationTable), block);
                        Invert(block);
                        var left = i % component.BlocksX * Side * component.StepX;
                        var top = i / component.BlocksX * Side * component.StepY;
                        Place(block, frame, component, unit % across * unitWidth + left, unit / across * unitHeight + top);
                    }
                }
            }
        }
    }

    /// <summary>Figure F.13.</summary>
    private static void ReadBlock(BitReader bits, int dc, HuffmanTable code, int[] steps, Span<float> block)
    {
        block.Clear();
        block[0] = (float)dc * steps[0];
        for (var k = 1; k < block.Length; k++)
        {
            var (zeros, size) = Math.DivRem(code.ReadSymbol(bits), 16);
            if (size == 0 && zeros < 15)
            {
                return;
            }

            k += zeros;
            if (k >= block.Length)
            {
                throw JpegDecoder.Corrupt("a block has more than 64 coefficients");
            }

            block[ZigZag[k]] = (float)HuffmanTable.ReadSigned(bits, size) * steps[k];
        }
    }

    private static void Invert(Span<float> block)
    {
        Span<float> halfway = stackalloc float[Side * Side];
        InvertRowsIntoColumns(block, halfway);
        InvertRowsIntoColumns(halfway, block);
    }

    private static void InvertRowsIntoColumns(ReadOnlySpan<float> source, Span<float> target)
    {
        target.Clear();
        for (var i = 0; i < source.Length; i++)
        {
            for (var position = 0; position < Side && source[i] != 0; position++)
            {
                target[position * Side + i / Side] += source[i] * Basis[i % Side * Side + position];
            }
        }
    }

    /// <summary>Repeating a subsampled colour sample over its pixels adds and loses nothing.</summary>
    private static void Place(ReadOnlySpan<float> block, JpegFrame frame, JpegComponent component, int left, int top)
    {
        var level = 1 << frame.Precision - 1;
        for (var y = 0; y < Math.Min(Side * component.StepY, frame.Rows - top); y++)
        {
            var row = block.Slice(y / component.StepY * Side, Side);
            for (var x = 0; x < Math.Min(Side * component.StepX, frame.Columns - left); x++)
            {
                frame.Samples[((top + y) * frame.Columns + left + x) * frame.Components.Length + component.Index] =
                    (ushort)Math.Clamp(row[x / component.StepX] + level + 0.5f, 0, 2 * level - 1);
            }
        }
    }
}
