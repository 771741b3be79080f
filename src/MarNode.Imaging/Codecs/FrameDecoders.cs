using MarNode.Dicom;

namespace MarNode.Imaging.Codecs;

/// <summary>Decodes one frame to the bytes of <see cref="PixelFrames.Decode"/>, or throws <see cref="DicomFormatException"/>.</summary>
internal delegate byte[] FrameDecoder(byte[] compressed, FrameShape shape);

internal static class FrameDecoders
{
    private static readonly Dictionary<DicomTransferSyntax, FrameDecoder> BySyntax = new()
    {
        [DicomTransferSyntax.RLELossless] = RleDecoder.Decode,
    };

    public static FrameDecoder? For(DicomTransferSyntax syntax) => BySyntax.GetValueOrDefault(syntax);
}
