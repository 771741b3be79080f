using System.Runtime.InteropServices;
using MarNode.Dicom;

namespace MarNode.Imaging.Codecs;

/// <summary>Finds the fragments of each frame (PS3.5 A.4), with or without a usable offset table.</summary>
internal sealed class CompressedFrames
{
    private const int ItemHeaderSize = 8;
    private const int MaxFrameBytes = 256 << 20;

    private readonly IReadOnlyList<DicomBuffer> _fragments;
    private readonly int[] _starts;

    public CompressedFrames(DicomFragmentSequence pixels, int count)
    {
        _fragments = pixels.Fragments;
        var found = FirstFragments(pixels.OffsetTable, count);
        _starts = found.Length == count
            ? [.. found, _fragments.Count]
            : throw new DicomFormatException($"The {_fragments.Count} fragments of the pixel data do not hold the {count} frames that its header describes.");
    }

    public byte[] Read(int index)
    {
        var parts = _fragments.Take(_starts[index].._starts[index + 1]).ToList();
        var length = parts.Sum(part => part.Length);
        var bytes = length <= MaxFrameBytes ? new byte[length] : throw new DicomFormatException($"A compressed frame passes the limit of {MaxFrameBytes >> 20} MiB.");
        var filled = 0;
        foreach (var part in parts)
        {
            part.Read(0, bytes.AsSpan(filled, (int)part.Length));
            filled += (int)part.Length;
        }

        return bytes;
    }

    private int[] FirstFragments(DicomBuffer offsetTable, int frames)
    {
        var indexes = Enumerable.Range(0, _fragments.Count);
        return frames switch
        {
            _ when frames > _fragments.Count => [],
            1 => [0],
            _ when frames == _fragments.Count => [.. indexes],
            _ => FromOffsetTable(offsetTable, frames) ?? [.. indexes.Where(StartsImage)],
        };
    }

    private int[]? FromOffsetTable(DicomBuffer table, int count)
    {
        if (table.Length != 4L * count)
        {
            return null;
        }

        var offsets = MemoryMarshal.Cast<byte, uint>(table.ToMemory().Span);
        var found = new List<int>();
        long position = 0;
        for (var i = 0; i < _fragments.Count && found.Count < count; position += ItemHeaderSize + _fragments[i++].Length)
        {
            if (position == offsets[found.Count])
            {
                found.Add(i);
            }
        }

        return found.Count == count ? [.. found] : null;
    }

    /// <summary>JPEG and JPEG-LS begin with SOI and JPEG 2000 with SOC, each followed by another marker.</summary>
    private bool StartsImage(int index)
    {
        Span<byte> start = stackalloc byte[(int)Math.Min(4, _fragments[index].Length)];
        _fragments[index].Read(0, start);
        return start is [0xFF, 0xD8, 0xFF, _] or [0xFF, 0x4F, 0xFF, 0x51];
    }
}
