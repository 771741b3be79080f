using System.Runtime.InteropServices;
using MarNode.Correction.Measured;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Imaging.Projections;

/// <summary>
/// Little-endian float32 line integrals without a header: slice after slice, bin after bin, view after view. A scan in three
/// dimensions has no slices, and row after row within a view.
/// </summary>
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

    /// <summary>Writes a scan in three dimensions, whose views are made on many threads.</summary>
    internal static void Write(string path, ConeGeometry cone, IReadOnlyList<ViewSource> bins, WorkLoop loop)
    {
        using var file = File.OpenHandle(path, FileMode.Create, FileAccess.Write);
        loop(bins.Count * cone.Views, part =>
        {
            var values = new float[cone.RaysPerView];
            bins[part / cone.Views](part % cone.Views, 0, values);
            RandomAccess.Write(file, MemoryMarshal.AsBytes(values.AsSpan()), (long)part * values.Length * sizeof(float));
        });
    }

    /// <summary>A file is made of equal parts: sinograms or, for a scan in three dimensions, views.</summary>
    internal static (int Count, int Bytes) Parts(ScanProtocol protocol) => protocol.IsOneScan
        ? (protocol.BinCount * protocol.Geometry.Views, protocol.Cone!.RaysPerView * sizeof(float))
        : (protocol.BinCount * protocol.Slices, protocol.Geometry.Views * protocol.Geometry.Channels * sizeof(float));

    internal static void ReadPart(MeasuredScan scan, int part, Span<byte> bytes)
    {
        var (protocol, rays) = (scan.Protocol, scan.Protocol.Rays);
        var values = MemoryMarshal.Cast<byte, float>(bytes);
        var views = values.Length / rays.RaysPerView;
        var (sinogram, first) = Math.DivRem(part * views, rays.Views);
        var source = scan.Open(sinogram / protocol.BinCount, sinogram % protocol.BinCount);
        for (var view = 0; view < views; view++)
        {
            source(first + view, 0, values.Slice(view * rays.RaysPerView, rays.RaysPerView));
        }
    }

    /// <summary>The scan that <paramref name="length"/> bytes in this layout hold, wherever they are kept.</summary>
    internal static MeasuredScan Over(ScanProtocol protocol, long length, Action<long, Span<byte>> read)
    {
        var views = protocol.Geometry.Views;
        var channels = protocol.Geometry.Channels;
        var (parts, partBytes) = Parts(protocol);
        var expected = (long)parts * partBytes;
        if (length != expected)
        {
            var outer = (protocol is { IsOneScan: false, Slices: > 1 } ? $"{protocol.Slices} slices x " : "") + (protocol.BinCount > 1 ? "2 bins x " : "");
            var rows = protocol.IsOneScan ? $"{protocol.Cone!.Rows} rows x " : "";
            throw new ProjectionDataException(
                $"The projections have {length} bytes, but {outer}{views} views x {rows}{channels} channels of float32 need {expected}.\n"
                + WhatWouldFit(protocol, length, expected));
        }

        return protocol.IsOneScan
            ? MeasuredScan.InThreeDimensions(protocol, [.. Enumerable.Range(0, protocol.BinCount).Select(ViewsOf)])
            : new MeasuredScan(protocol, ReadSinogram);

        ViewSource ViewsOf(int bin) => (view, firstRow, values) =>
            read(((long)bin * views + view) * partBytes + firstRow * channels * sizeof(float), MemoryMarshal.AsBytes(values));

        Sinogram ReadSinogram(int slice, int bin)
        {
            var sinogram = new Sinogram(views, channels);
            read(((long)slice * protocol.BinCount + bin) * partBytes, MemoryMarshal.AsBytes(sinogram.Values.AsSpan()));
            return sinogram;
        }
    }

    private static string WhatWouldFit(ScanProtocol protocol, long length, long expected)
    {
        var third = protocol.IsOneScan ? ("Rows", protocol.Cone!.Rows) : ("Slices", protocol.Slices);
        (string Key, int Count)[] counts = [("Views", protocol.Geometry.Views), ("Channels", protocol.Geometry.Channels), third];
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
