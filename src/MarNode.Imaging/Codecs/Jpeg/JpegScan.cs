namespace MarNode.Imaging.Codecs;

/// <summary>A scan header (T.81 B.2.3).</summary>
/// <param name="Frame">The frame that it belongs to.</param>
/// <param name="Components">Its components, each with its two table selectors in one byte.</param>
/// <param name="Selection">The predictor in lossless JPEG, and NEAR in JPEG-LS.</param>
/// <param name="Interleave">ILV in JPEG-LS.</param>
/// <param name="PointTransform">How many low bits were dropped before coding.</param>
internal sealed record JpegScan(JpegFrame Frame, (JpegComponent Component, int Tables)[] Components, int Selection, int Interleave, int PointTransform)
{
    public static JpegScan Parse(ReadOnlySpan<byte> segment, JpegFrame frame)
    {
        if (segment is not [> 0 and var count, .. var members, var selection, var interleave, var approximation] || members.Length != 2 * count)
        {
            throw JpegDecoder.Corrupt("a scan header is malformed");
        }

        // A scan of all components has them in the frame's order, whatever a careless encoder calls them.
        var components = members.ToArray().Chunk(2).Select((member, index) => (
            (count == frame.Components.Length ? frame.Components[index] : Array.Find(frame.Components, component => component.Id == member[0]))
                ?? throw JpegDecoder.Corrupt("a scan names an unknown component"),
            (int)member[1]));
        return new JpegScan(frame, [.. components], selection, interleave, approximation & 15);
    }
}
