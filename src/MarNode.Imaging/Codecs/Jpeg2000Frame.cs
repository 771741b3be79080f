using MarNode.Dicom;
using Sdcb.SimdCodecs.Jpeg2000;

namespace MarNode.Imaging.Codecs;

/// <summary>JPEG 2000 (ITU-T T.800), through a library that knows unsigned components only.</summary>
internal static class Jpeg2000Frame
{
    /// <summary>From the start of the codestream to Ssiz of the first component (table A.9).</summary>
    private const int FirstDepthOffset = 42;

    private const int ComponentSize = 3;
    private const byte SignBit = 0x80;

    public static byte[] Decode(byte[] compressed, FrameShape shape)
    {
        // Some writers wrap the codestream in a JP2 file, against PS3.5 A.4.4.
        var start = compressed.AsSpan().IndexOf<byte>([0xFF, 0x4F, 0xFF, 0x51]);
        var codestream = compressed.AsSpan(start < 0 ? compressed.Length : start);
        var isSigned = ClearSigns(codestream, shape.SamplesPerPixel);
        try
        {
            var info = Jpeg2000Decoder.ReadInfo(codestream);
            shape.Expect(info.Width, info.Height, info.Components, info.BitDepth);
            var image = Jpeg2000Decoder.Decode(codestream);
            shape.Expect(image.Width, image.Height, image.Components, image.BitDepth);

            // Signed and unsigned components differ only by the level shift of G.1.2.
            var shift = isSigned ? 1 << image.BitDepth - 1 : 0;
            foreach (ref var sample in image.Samples.AsSpan())
            {
                sample = (ushort)(sample - shift);
            }

            return shape.Pack(image.Samples, image.BitDepth);
        }
        catch (Exception exception) when (exception is not (DicomFormatException or OutOfMemoryException))
        {
            throw new DicomFormatException($"The JPEG 2000 frame cannot be decoded: {exception.GetBaseException().Message}", exception);
        }
    }

    /// <summary>Marks the components as unsigned, and tells whether they were signed.</summary>
    private static bool ClearSigns(Span<byte> codestream, int components)
    {
        if (FirstDepthOffset + ComponentSize * components > codestream.Length)
        {
            throw new DicomFormatException("The frame is not a JPEG 2000 codestream.");
        }

        var isSigned = codestream[FirstDepthOffset] >= SignBit;
        for (var component = 0; component < components; component++)
        {
            codestream[FirstDepthOffset + ComponentSize * component] &= SignBit - 1;
        }

        return isSigned;
    }
}
