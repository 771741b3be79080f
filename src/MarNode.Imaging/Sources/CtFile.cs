using MarNode.Correction;
using MarNode.Dicom;
using MarNode.Imaging.Codecs;
using MarNode.Imaging.Pixels;

namespace MarNode.Imaging.Sources;

/// <summary>An open CT file of one frame or many. Its pixels stay in the file until a frame is read. It may serve many threads.</summary>
public sealed class CtFile
{
    private readonly DicomFile _file;
    private readonly PixelFrames _frames;
    private readonly EnhancedFrames? _enhanced;

    /// <exception cref="DicomFormatException">The file is damaged, or its pixels cannot be decoded.</exception>
    internal CtFile(string path)
    {
        _file = DicomFile.Open(path);
        _frames = PixelFrames.Of(_file);
        _enhanced = EnhancedFrames.Holds(_file.Dataset) ? new EnhancedFrames(_file.Dataset) : null;
        if (_enhanced is not null && _enhanced.Count != _frames.Count)
        {
            throw new DicomFormatException($"The image has {_frames.Count} frames, but functional groups for {_enhanced.Count}.");
        }
    }

    internal DicomTransferSyntax TransferSyntax => _file.TransferSyntax;

    /// <summary>The HU of a file, or of one of its frames, counted from 1.</summary>
    /// <exception cref="DicomFormatException">The file is damaged, or its pixels cannot be decoded.</exception>
    public static CtSlice ReadSlice(string path, int? frame = null) => new CtFile(path).Read(frame).Pixels.Slice;

    /// <summary>A single-frame header, which the caller may change, and its pixels.</summary>
    internal (DicomDataset Header, StoredPixels Pixels) Read(int? frame)
    {
        var header = _enhanced?.Flatten(frame ?? 1) ?? _file.Dataset.Clone();
        var geometry = SliceGeometry.Of(header) ?? throw new DicomFormatException("The image has no size or no pixel spacing.");
        if (_frames is not { SamplesPerPixel: 1, BitsAllocated: 8 or 16 })
        {
            throw new DicomFormatException("The image is not grey with 8 or 16 bits a pixel.");
        }

        var bytes = _frames.Decode((frame ?? 1) - 1);
        OverlayPlanes.Separate(header, bytes, frame ?? 1, TransferSyntax.MayBeLossy);
        if (TransferSyntax.MayBeLossy)
        {
            PixelFormat.Of(header).ClipOvershoot(bytes);
        }

        return (header, new StoredPixels(header, geometry.Grid, bytes));
    }
}
