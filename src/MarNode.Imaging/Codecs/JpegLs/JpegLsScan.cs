namespace MarNode.Imaging.Codecs;

/// <summary>Walks a JPEG-LS scan line by line (T.87 annexes A and B), choosing between regular and run mode.</summary>
internal sealed class JpegLsScan
{
    private const int SampleInterleaved = 2;

    private readonly JpegFrame _frame;
    private readonly int[] _components;

    // Each line has one pixel more at either end, for the neighbours that A.2.1 gives the edges.
    private int[] _above;
    private int[] _line;
    private int _runIndex;

    private JpegLsScan(JpegFrame frame, int[] components)
    {
        _frame = frame;
        _components = components;
        _above = new int[(frame.Columns + 2) * components.Length];
        _line = new int[(frame.Columns + 2) * components.Length];
    }

    /// <summary>J of A.7.1.2: the order of the run that each index stands for.</summary>
    private static ReadOnlySpan<byte> RunOrders => [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 9, 10, 11, 12, 13, 14, 15];

    public static void Decode(JpegScan scan, JpegTables tables, JpegStream stream)
    {
        var frame = scan.Frame;
        var near = scan.Selection;
        var preset = tables.Preset.WithDefaults(frame.Precision, near);
        if (scan.PointTransform != 0 || scan.Interleave > SampleInterleaved || near > preset.MaxValue / 2 || scan.Components.Any(member => member.Tables != 0))
        {
            throw JpegDecoder.Corrupt("its JPEG-LS scan has a point transform, a mapping table or a parameter out of range");
        }

        var groups = scan.Components.Select(member => member.Component.Index).Chunk(scan.Interleave == SampleInterleaved ? scan.Components.Length : 1).ToList();
        var intervalRows = tables.RestartInterval == 0 ? frame.Rows : tables.RestartInterval;
        for (var top = 0; top < frame.Rows; top += intervalRows)
        {
            var model = new JpegLsModel(preset, near, stream.NextInterval(top / intervalRows, isJpegLs: true));
            var walkers = groups.ConvertAll(group => new JpegLsScan(frame, group));
            for (var y = top; y < Math.Min(frame.Rows, top + intervalRows); y++)
            {
                walkers.ForEach(walker => walker.DecodeLine(model, y));
            }
        }
    }

    private void DecodeLine(JpegLsModel model, int y)
    {
        (_above, _line) = (_line, _above);
        var step = _components.Length;
        var end = _line.Length - _components.Length;
        Array.Copy(_above, step, _line, 0, step);
        Array.Copy(_above, end - step, _above, end, step);
        Span<int> contexts = stackalloc int[step];
        for (var at = step; at < end;)
        {
            var flat = true;
            for (var i = at; i < at + step; i++)
            {
                flat &= (contexts[i - at] = model.Context(_line[i - step], _above[i], _above[i - step], _above[i + step])) == 0;
            }

            if (flat)
            {
                at = DecodeRun(model, at, end);
                continue;
            }

            foreach (var context in contexts)
            {
                _line[at] = model.ReadRegular(context, _line[at - step], _above[at], _above[at - step]);
                at++;
            }
        }

        Store(_frame.Samples.AsSpan(y * _frame.Columns * _frame.Components.Length));
    }

    /// <summary>A.7: a run of the pixel to the left, and the pixel that interrupts it. Returns where to go on.</summary>
    private int DecodeRun(JpegLsModel model, int at, int end)
    {
        var step = _components.Length;
        var run = 0;
        var room = (end - at) / step;
        while (run < room && model.Bits.Read(1) == 1)
        {
            run += 1 << RunOrders[_runIndex];
            _runIndex += run <= room && _runIndex < RunOrders.Length - 1 ? 1 : 0;
        }

        var interrupted = run < room;
        run = interrupted ? run + model.Bits.Read(RunOrders[_runIndex]) : room;
        if (interrupted && run >= room)
        {
            throw JpegDecoder.Corrupt("a run passes the end of its line");
        }

        for (var stop = at + run * step; at < stop; at++)
        {
            _line[at] = _line[at - step];
        }

        if (interrupted)
        {
            for (var stop = at + step; at < stop; at++)
            {
                _line[at] = model.ReadInterruption(_line[at - step], _above[at], RunOrders[_runIndex], isAlone: step == 1);
            }

            _runIndex = Math.Max(0, _runIndex - 1);
        }

        return at;
    }

    private void Store(Span<ushort> row)
    {
        for (var member = 0; member < _components.Length; member++)
        {
            for (var x = 0; x < _frame.Columns; x++)
            {
                row[x * _frame.Components.Length + _components[member]] = (ushort)_line[(x + 1) * _components.Length + member];
            }
        }
    }
}
