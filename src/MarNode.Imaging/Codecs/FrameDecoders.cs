using MarNode.Dicom;

namespace MarNode.Imaging.Codecs;

/// <summary>Decodes one frame to the bytes of <see cref="PixelFrames.Decode"/>, or throws <see cref="DicomFormatException"/>.</summary>
internal delegate byte[] FrameDecoder(byte[] compressed, FrameShape shape);

internal static class FrameDecoders
{
    private static readonly Dictionary<DicomTransferSyntax, FrameDecoder> BySyntax = new()
    {
        [DicomTransferSyntax.RLELossless] = RleDecoder.Decode,
        [DicomTransferSyntax.JPEGBaseline8Bit] = JpegDecoder.Decode,
        [DicomTransferSyntax.JPEGExtended12Bit] = JpegDecoder.Decode,
        [DicomTransferSyntax.JPEGLossless] = JpegDecoder.Decode,
        [DicomTransferSyntax.JPEGLosslessSV1] = JpegDecoder.Decode,
        [DicomTransferSyntax.JPEGLSLossless] = JpegDecoder.Decode,
        [DicomTransferSyntax.JPEGLSNearLossless] = JpegDecoder.Decode,
        [DicomTransferSyntax.JPEG2000Lossless] = Jpeg2000Frame.Decode,
        [DicomTransferSyntax.JPEG2000] = Jpeg2000Frame.Decode,
    };

    public static FrameDecoder? For(DicomTransferSyntax syntax) => BySyntax.GetValueOrDefault(syntax);
}
