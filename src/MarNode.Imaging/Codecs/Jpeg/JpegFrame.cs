namespace MarNode.Imaging.Codecs;

/// <summary>A coding process, by the marker of its frame header.</summary>
internal enum JpegProcess : byte
{
    Baseline = 0xC0,
    Extended = 0xC1,
    Lossless = 0xC3,
    JpegLs = 0xF7,
}

/// <summary>A component, whose samples each cover StepX by StepY pixels.</summary>
internal sealed record JpegComponent(int Index, int Id, int BlocksX, int BlocksY, int StepX, int StepY, int QuantizationTable);

/// <summary>A frame header (T.81 B.2.2), and the samples that its scans fill in, pixel after pixel.</summary>
internal sealed record JpegFrame(JpegProcess Process, int Precision, int Columns, int Rows, JpegComponent[] Components)
{
    public ushort[] Samples { get; } = new ushort[Columns * Rows * Components.Length];

    public static JpegFrame Parse(JpegProcess process, ReadOnlySpan<byte> segment, FrameShape shape)
    {
        if (segment is not [>= 2 and var precision, _, _, _, _, var count, .. var rest] || rest.Length < 3 * count)
        {
            throw JpegDecoder.Corrupt("its frame header is malformed");
        }

        // Zero lines means that the number follows the first scan (B.2.5).
        var lines = segment[1] << 8 | segment[2];
        shape.Expect(segment[3] << 8 | segment[4], lines == 0 ? shape.Rows : lines, count, precision);

        // Sampling factors mean nothing where there is one component (A.2.2).
        var fields = rest[..(3 * count)].ToArray().Chunk(3)
            .Select(field => (Id: field[0], X: count == 1 ? 1 : field[1] >> 4, Y: count == 1 ? 1 : field[1] & 15, Table: field[2]))
            .ToList();
        var maxX = fields.Max(field => field.X);
        var maxY = fields.Max(field => field.Y);
        var isDct = process is JpegProcess.Baseline or JpegProcess.Extended;
        var areFactorsWhole = fields.TrueForAll(field =>
            field is { X: >= 1 and <= 4, Y: >= 1 and <= 4 } && maxX % field.X == 0 && maxY % field.Y == 0);
        if (!areFactorsWhole || (!isDct && maxX * maxY > 1))
        {
            throw JpegDecoder.Corrupt("its components are subsampled in an unusual way");
        }

        return new JpegFrame(process, precision, shape.Columns, shape.Rows,
            [.. fields.Select((field, index) => new JpegComponent(index, field.Id, field.X, field.Y, maxX / field.X, maxY / field.Y, field.Table))]);
    }
}
