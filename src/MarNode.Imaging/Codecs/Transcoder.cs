using MarNode.Dicom;

namespace MarNode.Imaging.Codecs;

/// <summary>Re-encodes an object, without loss, for a destination that does not take its transfer syntax.</summary>
public static class Transcoder
{
    private static readonly DicomTag EncapsulatedValueTotalLength = new(0x7FE0, 0x0003);

    /// <summary>
    /// The same object in an uncompressed syntax. Frames are decoded one at a time as it is saved or sent,
    /// so a corrupt frame other than the first throws only then.
    /// </summary>
    /// <exception cref="DicomFormatException">The object cannot be decoded.</exception>
    public static DicomFile Transcode(DicomFile source, DicomTransferSyntax target)
    {
        if (target.IsEncapsulated)
        {
            throw new ArgumentException($"{target} is not an uncompressed syntax.", nameof(target));
        }

        if (!PixelFrames.CanDecode(source.TransferSyntax))
        {
            throw new DicomFormatException($"Data in {source.TransferSyntax} cannot be decoded.");
        }

        if (source.TransferSyntax.IsBigEndian && source.Dataset.GetInt32(DicomTag.BitsAllocated) > 16 && source.Dataset.Contains(DicomTag.PixelData))
        {
            throw new DicomFormatException("Big endian pixels of more than 16 bits cannot be converted safely: writers disagree on the order of their halves.");
        }

        var dataset = source.Dataset.Clone();
        Decompress(dataset, source.TransferSyntax);
        return new DicomFile(dataset, target);
    }

    /// <summary>An icon may be compressed like the image that holds it (PS3.5 A.4).</summary>
    private static void Decompress(DicomDataset dataset, DicomTransferSyntax syntax)
    {
        foreach (var item in dataset.OfType<DicomSequence>().SelectMany(sequence => sequence.Items))
        {
            Decompress(item, syntax);
        }

        if (dataset[DicomTag.PixelData] is not DicomFragmentSequence)
        {
            return;
        }

        var frames = PixelFrames.Of(new DicomFile(dataset, syntax));
        var pixels = DicomBuffer.FromParts(frames.Count, frames.Shape.Bytes, index => frames.Decode(index));
        pixels.Read(0, stackalloc byte[1]);
        dataset.Set(new DicomValue(DicomTag.PixelData, frames.BitsAllocated == 8 ? DicomVR.OB : DicomVR.OW, pixels))
            .Remove(DicomTag.ExtendedOffsetTable, DicomTag.ExtendedOffsetTableLengths, EncapsulatedValueTotalLength);

        // The decoders give every pixel its own colour samples, and JPEG 2000 undoes its own colour transform.
        switch (dataset.GetString(DicomTag.PhotometricInterpretation))
        {
            case "YBR_FULL_422":
                dataset.Set(DicomTag.PhotometricInterpretation, "YBR_FULL");
                break;
            case "YBR_RCT" or "YBR_ICT":
                dataset.Set(DicomTag.PhotometricInterpretation, "RGB");
                break;
        }

        // Once the syntax is gone, only this attribute tells of the loss (PS3.3 C.7.6.1.1.5).
        var isAlwaysLossy = syntax == DicomTransferSyntax.JPEGBaseline8Bit || syntax == DicomTransferSyntax.JPEGExtended12Bit;
        if (isAlwaysLossy || (syntax.MayBeLossy && dataset.GetString(DicomTag.LossyImageCompression) is null))
        {
            dataset.Set(DicomTag.LossyImageCompression, "01");
        }
    }
}
