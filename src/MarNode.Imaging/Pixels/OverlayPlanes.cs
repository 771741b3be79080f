using MarNode.Dicom;

namespace MarNode.Imaging.Pixels;

/// <summary>Gives one frame's header its overlays as Overlay Data of one frame (PS3.3 C.9.2), wherever the source kept them.</summary>
internal static class OverlayPlanes
{
    private const int FirstGroup = 0x6000;
    private const int LastGroup = 0x601E;

    /// <param name="image">The frame's header.</param>
    /// <param name="pixels">The decoded frame, with the bits outside Bits Stored still in it.</param>
    /// <param name="frame">Its number, counted from 1.</param>
    /// <param name="mayBeLossy">Lossy compression leaves only noise of an overlay in the pixels.</param>
    public static void Separate(DicomDataset image, byte[] pixels, int frame, bool mayBeLossy)
    {
        for (var group = FirstGroup; group <= LastGroup; group += 2)
        {
            var overlay = new Overlay(image, (ushort)group);
            if (image.Contains(overlay[DicomTag.OverlayData]))
            {
                KeepFrame(overlay, frame);
            }
            else if (overlay.Number(DicomTag.OverlayBitPosition) is { } bit)
            {
                Extract(overlay, pixels, bit, mayBeLossy);
            }
        }
    }

    /// <summary>Older scanners embed an overlay in an unused bit of the pixels, which a derived image has cleared.</summary>
    private static void Extract(Overlay overlay, byte[] pixels, int bit, bool mayBeLossy)
    {
        var image = overlay.Image;
        var format = PixelFormat.Of(image);
        var isUnused = bit >= 0 && bit < format.BitsAllocated && (bit > format.HighBit || bit <= format.HighBit - format.BitsStored);
        if (!isUnused || mayBeLossy)
        {
            overlay.Remove();
            return;
        }

        image.Set(overlay[DicomTag.OverlayRows], image.GetDoubles(DicomTag.Rows));
        image.Set(overlay[DicomTag.OverlayColumns], image.GetDoubles(DicomTag.Columns));
        image.Set(overlay[DicomTag.OverlayOrigin], 1, 1);
        overlay.SetData(pixels, firstBit: bit, bitStep: format.BitsAllocated, count: pixels.Length / (format.BitsAllocated / 8));
    }

    /// <summary>An overlay without a number of frames applies to every frame (PS3.3 C.9.3).</summary>
    private static void KeepFrame(Overlay overlay, int frame)
    {
        if (overlay.Number(DicomTag.NumberOfFramesInOverlay) is not { } frames)
        {
            return;
        }

        var data = overlay.Image.GetBytes(overlay[DicomTag.OverlayData]).Span;
        var index = (long)frame - (overlay.Number(DicomTag.ImageFrameOrigin) ?? 1);
        var count = (long)(overlay.Number(DicomTag.OverlayRows) ?? 0) * (overlay.Number(DicomTag.OverlayColumns) ?? 0);
        if (index < 0 || index >= frames || count <= 0 || index >= 8L * data.Length / count)
        {
            overlay.Remove();
            return;
        }

        overlay.SetData(data, firstBit: index * count, bitStep: 1, count);
    }

    private readonly record struct Overlay(DicomDataset Image, ushort Group)
    {
        public DicomTag this[DicomTag tag] => tag with { Group = Group };

        public int? Number(DicomTag tag) => Image.GetInt32(this[tag]);

        public void Remove()
        {
            var group = Group;
            Image.Remove([.. Image.Select(element => element.Tag).Where(tag => tag.Group == group)]);
        }

        /// <summary>Packs bits eight to a byte, the first in the lowest (PS3.5 8.1.2).</summary>
        public void SetData(ReadOnlySpan<byte> source, long firstBit, int bitStep, long count)
        {
            var packed = new byte[(count + 15) / 16 * 2];
            for (var i = 0L; i < count; i++)
            {
                var position = firstBit + (i * bitStep);
                var bit = (source[(int)(position / 8)] >> (int)(position % 8)) & 1;
                packed[i / 8] |= (byte)(bit << (int)(i % 8));
            }

            Image.Remove(this[DicomTag.NumberOfFramesInOverlay], this[DicomTag.ImageFrameOrigin])
                .Set(this[DicomTag.OverlayBitsAllocated], 1)
                .Set(this[DicomTag.OverlayBitPosition], 0)
                .SetBytes(this[DicomTag.OverlayData], DicomVR.OW, packed);
        }
    }
}
