using CsCheck;
using MarNode.Dicom;
using MarNode.Imaging.Codecs;

namespace MarNode.Imaging.Tests.Codecs;

public sealed class CodecProperties
{
    [SkippableFact]
    public async Task Image_of_any_shape_survives_each_lossless_codec()
    {
        Require.Program("dcmcjpls", "dcmtk");
        var cases = Gen.Select(Gen.OneOf("signed16", "unsigned12", "grey8"), Gen.Int[8, 300], Gen.Int[8, 40], Gen.OneOf("dcmcrle", "dcmcjpls", "dcmcjpeg +el +sv 5"));
        foreach (var seed in Fuzz.Seeds(6))
        {
            await cases.SampleAsync(async (kind, columns, rows, encoder) =>
            {
                using var sample = new CodecSample(kind, frames: 2, columns, rows);
                Assert.Equal(sample.Pixels, CodecSample.Decode(await sample.EncodeAsync(encoder)));
            }, seed: seed, iter: 1, threads: 1);
        }
    }

    [SkippableTheory]
    [InlineData("signed16", "dcmcrle")]
    [InlineData("signed16", "dcmcjpeg +el")]
    [InlineData("unsigned12", "dcmcjpeg +ee")]
    [InlineData("rgb", "dcmcjpeg +eb")]
    [InlineData("signed16", "dcmcjpls")]
    [InlineData("rgb", "dcmcjpls +en +is")]
    [InlineData("signed16", "gdcmconv --j2k")]
    public async Task Mutated_frame_is_decoded_or_refused_clearly(string kind, string encoder)
    {
        using var sample = new CodecSample(kind, columns: 34, rows: 33);
        var file = await sample.EncodeAsync(encoder);
        var (decode, shape) = (FrameDecoders.For(file.TransferSyntax)!, PixelFrames.Of(file).Shape);
        var frame = ((DicomFragmentSequence)file.Dataset[DicomTag.PixelData]!).Fragments[0].ToMemory().ToArray();
        foreach (var seed in Fuzz.Seeds(400))
        {
            Gen.Int.Uniform.Array[1, 4].Sample(
                changes => Fuzz.MustEndCleanly(() => Assert.Equal(shape.Bytes, decode(Fuzz.Mutate(frame, changes), shape).Length)), seed: seed, iter: 1, threads: 1);
        }
    }

    [SkippableTheory]
    [InlineData("dcmconv +td")]
    [InlineData("dcmconv +tb")]
    [InlineData("dcmcrle")]
    [InlineData("dcmcjpls +fs 1")]
    public async Task Mutated_file_is_transcoded_or_refused_clearly(string encoder)
    {
        using var sample = new CodecSample("signed16", frames: 3, columns: 64, rows: 48);
        using var folder = new TempFolder();
        (await sample.EncodeAsync(encoder)).Save(folder["file"]);
        var whole = await File.ReadAllBytesAsync(folder["file"]);
        foreach (var seed in Fuzz.Seeds(100))
        {
            Gen.Int.Uniform.Array[1, 8].Sample(changes =>
            {
                File.WriteAllBytes(folder["file"], Fuzz.Mutate(whole, changes));
                Fuzz.MustEndCleanly(() => Transcoder.Transcode(DicomFile.Open(folder["file"]), DicomTransferSyntax.ImplicitVRLittleEndian).Save(Stream.Null));
            }, seed: seed, iter: 1, threads: 1);
        }
    }
}
