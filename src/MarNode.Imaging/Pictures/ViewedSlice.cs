using System.Buffers.Binary;
using MarNode.Dicom;
using MarNode.Imaging.Projections;
using MarNode.Imaging.Sources;
using MarNode.Tomography;

namespace MarNode.Imaging.Pictures;

/// <summary>What a viewer needs of a slice.</summary>
/// <param name="Hu">The pixels.</param>
/// <param name="Plane">Where they lie.</param>
/// <param name="StudyDate">As DICOM writes it, if the image has one.</param>
public sealed record ViewedSlice(Image Hu, SlicePlane Plane, string? StudyDate)
{
    /// <summary>Projection data has no picture of its own, so it is shown as reconstructed without correction.</summary>
    /// <param name="path">A CT image or a Raw Data object of MarNode's.</param>
    /// <param name="frame">Counted from 1, if it has several.</param>
    /// <exception cref="DicomFormatException">The file is damaged, or its pixels cannot be decoded.</exception>
    public static ViewedSlice Read(string path, int? frame)
    {
        var header = DicomFile.OpenHeader(path).Dataset;
        var studyDate = header.GetString(DicomTag.StudyDate);
        if (RawDataObject.IsOurs(header))
        {
            var hu = RawDataObject.ReadSlice(path, frame ?? 1).Hu;
            return new ViewedSlice(hu, new SlicePlane(hu.Width, hu.Height, hu.PixelMm, hu.PixelMm, ThicknessMm: 1), studyDate);
        }

        var (image, pixels) = new CtFile(path).Read(frame);
        return new ViewedSlice(pixels.Slice.Hu, SlicePlane.Of(image), studyDate);
    }

    /// <summary>The HU as signed 16-bit little-endian numbers, row after row. The lowest of those is not used.</summary>
    public byte[] ToInt16()
    {
        var bytes = new byte[Hu.Pixels.Length * sizeof(short)];
        for (var i = 0; i < Hu.Pixels.Length; i++)
        {
            var rounded = Math.Clamp(MathF.Round(Hu.Pixels[i]), -short.MaxValue, short.MaxValue);
            BinaryPrimitives.WriteInt16LittleEndian(bytes.AsSpan(i * sizeof(short)), (short)rounded);
        }

        return bytes;
    }
}
