using System.Runtime.InteropServices;
using MarNode.Correction.Measured;
using MarNode.Tomography;

namespace MarNode.Imaging.Projections;

/// <summary>Little-endian float32 line integrals without a header: slice after slice, bin after bin, view after view.</summary>
public static class SinogramFile
{
    /// <summary>Checks the file's size. Its values stay in it until they are read.</summary>
    /// <exception cref="ProjectionDataException">The size does not fit the protocol.</exception>
    public static MeasuredScan Open(string path, ScanProtocol protocol) => Over(protocol, new FileInfo(path).Length, (offset, bytes) =>
    {
        using var file = File.OpenRead(path);
        file.Position = offset;
        file.ReadExactly(bytes);
    });

    public static void Write(string path, IEnumerable<Sinogram> sinograms)
    {
        using var file = File.Create(path);
        foreach (var sinogram in sinograms)
        {
            file.Write(MemoryMarshal.AsBytes(sinogram.Values.AsSpan()));
        }
    }

    internal static int BytesPerSinogram(ScanProtocol protocol) => protocol.Geometry.Views * protocol.Geometry.Channels * sizeof(float);

    /// <summary>The scan that <paramref name="length"/> bytes in this layout hold, wherever they are kept.</summary>
    internal static MeasuredScan Over(ScanProtocol protocol, long length, Action<long, Span<byte>> read)
    {
        var views = protocol.Geometry.Views;
        var channels = protocol.Geometry.Channels;
        var expected = (long)BytesPerSinogram(protocol) * protocol.BinCount * protocol.Slices;
        if (length != expected)
        {
            var parts = (protocol.Slices > 1 ? $"{protocol.Slices} slices x " : "") + (protocol.BinCount > 1 ? "2 bins x " : "");
            throw new ProjectionDataException($"The projections have {length} bytes, but {parts}{views} views x {channels} channels of float32 need {expected}.\n{WhatWouldFit(protocol, length, expected)}");
        }

        return new MeasuredScan(protocol, (slice, bin) =>
        {
            var sinogram = new Sinogram(views, channels);
            read(((long)slice * protocol.BinCount + bin) * BytesPerSinogram(protocol), MemoryMarshal.AsBytes(sinogram.Values.AsSpan()));
            return sinogram;
        });
    }

    private static string WhatWouldFit(ScanProtocol protocol, long length, long expected)
    {
        (string Key, int Count)[] counts = [("Views", protocol.Geometry.Views), ("Channels", protocol.Geometry.Channels), ("Slices", protocol.Slices)];
        var fits = counts
            .Where(item => length > 0 && length % (expected / item.Count) == 0)
            .Select(item => $"\"{item.Key}\": {length / (expected / item.Count)}")
            .ToArray();
        if (fits.Length == 0)
        {
            var fault = length < expected ? "short: the file may be cut off" : "long: remove any header";
            var wholeViews = length / (expected / protocol.Geometry.Views);
            return $"They are {Math.Abs(length - expected)} bytes too {fault}. {wholeViews} whole views would fit.";
        }

        var fit = $"That size would fit {string.Join(" or ", fits)}.";
        if (length == 2 * expected)
        {
            return $"{fit} If its values are float64, convert them to float32.";
        }

        return length < expected ? $"{fit} Or the file is cut off." : fit;
    }
}
