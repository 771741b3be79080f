using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Correction.Outlining;
using MarNode.Imaging.Outlines;
using MarNode.Tomography;

namespace MarNode.Imaging.Series;

/// <summary>
/// Corrected slices in a folder, each named by a hash of all that it depends on. A slice whose pixels, metal or neighbours have changed
/// is therefore not found, and what is found is bit for bit what the pipeline would give. The files outlive no run of the program.
/// </summary>
internal sealed class CorrectionCache(string folder, ImagePipeline pipeline)
{
    private readonly ConcurrentDictionary<(StackCorrection Stack, int Index), byte[]> _hashes = [];

    public void Fill(SliceTask task)
    {
        var slice = task.Source.ReadPixels();
        var path = PathOf(task, slice);
        if (!File.Exists(path))
        {
            var correction = task.Correct(slice);
            var partial = Path.Combine(folder, $"{Guid.NewGuid():N}.part");
            using (var writer = new BinaryWriter(File.Create(partial)))
            {
                Write(writer, correction);
            }

            File.Move(partial, path, overwrite: true);
        }
    }

    public SliceCorrection? Find(SliceTask task, CtSlice slice)
    {
        try
        {
            using var reader = new BinaryReader(File.OpenRead(PathOf(task, slice)));
            return Read(reader, slice.Hu.Grid);
        }
        catch (IOException)
        {
            return null;
        }
    }

    private static void Write(BinaryWriter writer, SliceCorrection correction)
    {
        writer.Write(MemoryMarshal.AsBytes(correction.Hu.Pixels.AsSpan()));
        writer.Write(correction.Action);
        writer.Write(correction.StreaksBeforeHu);
        writer.Write(correction.StreaksAfterHu);
        writer.Write(correction.Settings ?? "");
        writer.Write(correction.Regions is not null);
        if (correction.Regions is { } regions)
        {
            Write(writer, regions.Metal);
            Write(writer, regions.Uncertain);
            writer.Write(regions.MetalIsClipped);
        }
    }

    private static void Write(BinaryWriter writer, Mask mask)
    {
        var runs = RunLengths.Encode(mask).ToArray();
        writer.Write(runs.Length);
        writer.Write(MemoryMarshal.AsBytes(runs.AsSpan()));
    }

    private static SliceCorrection Read(BinaryReader reader, ImageGrid grid)
    {
        var hu = new Image(grid);
        reader.ReadExactly(MemoryMarshal.AsBytes(hu.Pixels.AsSpan()));
        return new SliceCorrection(hu, reader.ReadString(), reader.ReadDouble(), reader.ReadDouble())
        {
            Settings = reader.ReadString() is { Length: > 0 } settings ? settings : null,
            Regions = reader.ReadBoolean() ? new SliceRegions(ReadMask(reader, grid), ReadMask(reader, grid), reader.ReadBoolean()) : null,
        };
    }

    private static Mask ReadMask(BinaryReader reader, ImageGrid grid)
    {
        var runs = new int[reader.ReadInt32()];
        reader.ReadExactly(MemoryMarshal.AsBytes(runs.AsSpan()));
        return RunLengths.Decode(runs, grid.Width, grid.Height);
    }

    private static byte[] HashOf(CtSlice slice, SliceMetal metal)
    {
        var padding = slice.Padding?.Runs() ?? [];
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(Encoding.UTF8.GetBytes($"{slice.Hu.Grid} {slice.FloorHu} {slice.CeilingHu} {padding.Count}\n"));
        hash.AppendData(MemoryMarshal.AsBytes(slice.Hu.Pixels.AsSpan()));
        hash.AppendData(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(padding)));
        hash.AppendData(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(metal.ToMask().Runs())));
        return hash.GetHashAndReset();
    }

    private string PathOf(SliceTask task, CtSlice slice)
    {
        var (stack, (first, last)) = (task.Stack.Stack, task.Stack.ContextOf(task.Index));
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(Encoding.UTF8.GetBytes(pipeline.Settings));
        for (var index = first; index <= last; index++)
        {
            hash.AppendData(BitConverter.GetBytes(stack.PositionsMm[index] - stack.PositionsMm[task.Index]));
            hash.AppendData(_hashes.GetOrAdd((task.Stack, index), key =>
                HashOf(key.Index == task.Index ? slice : stack.Read(key.Index), stack.Metal[key.Index])));
        }

        return Path.Combine(folder, Convert.ToHexStringLower(hash.GetHashAndReset()));
    }
}
