using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using MarNode.Correction.Steps;
using MarNode.Simulation.Implants;
using MarNode.Simulation.Patients;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Training.Pairs;

/// <summary>Keeps a pair between the steps of one training run. It is no format for exchange.</summary>
internal static class PairFile
{
    public const string Extension = ".pair";

    /// <summary>The metal's share of a pixel is counted in so many steps, and the bit above them marks a finding.</summary>
    private const int Steps = 127, Finding = 128;

    public static void Save(Pair pair, string path) => WholeFile.Write(path, file =>
    {
        using var writer = new BinaryWriter(file);
        var (grid, scans) = (pair.Grid, pair.Scans);
        writer.Write((int)pair.Procedure);
        writer.Write(grid.Plane.Width);
        writer.Write(grid.Plane.Height);
        writer.Write(grid.Plane.PixelMm);
        writer.Write(grid.Slices);
        writer.Write(grid.SliceSpacingMm);
        writer.Write(pair.Scale.FloorHu);
        writer.Write(pair.Scale.CeilingHu);
        var values = new short[grid.Plane.Width * grid.Plane.Height];
        foreach (var image in scans.ScanHu.Slices.Concat(scans.TruthHu.Slices))
        {
            TensorPrimitives.ConvertSaturating<float, short>(image.Pixels, values);
            writer.Write(MemoryMarshal.AsBytes(values.AsSpan()));
        }

        foreach (var (metal, findings) in scans.Metal.Slices.Zip(pair.Findings))
        {
            var marks = Array.ConvertAll(metal.Pixels, share => (byte)(share * Steps + 0.5f));
            findings.Indices().ForEach(index => marks[index] |= Finding);
            writer.Write(marks);
        }
    });

    public static Pair Load(string path)
    {
        using var reader = new BinaryReader(File.OpenRead(path));
        var procedure = (Procedure)reader.ReadInt32();
        var plane = new ImageGrid(reader.ReadInt32(), reader.ReadInt32(), reader.ReadDouble());
        var grid = new VolumeGrid(plane, reader.ReadInt32(), 0, reader.ReadDouble());
        var scale = (reader.ReadSingle(), reader.ReadSingle());
        var (scan, truth, marks) = (Next<short>(), Next<short>(), Next<byte>());
        var metal = Array.ConvertAll(marks, image => image.Map(mark => (float)((int)mark & Steps) / Steps));
        var padding = truth[0].Where(hu => hu == ScanPair.PaddingHu);
        var scans = new ScanPair(new(grid, scan), new(grid, truth), new(grid, metal), padding.IsEmpty ? null : padding);
        return new Pair(procedure, scans, Array.ConvertAll(marks, image => image.Where(mark => mark >= Finding)), scale);

        Image[] Next<T>()
            where T : unmanaged, INumberBase<T>
        {
            var values = new T[plane.Width * plane.Height];
            return WorkLoops.OnThisThread.Make(grid.Slices, _ =>
            {
                var image = new Image(plane);
                reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
                TensorPrimitives.ConvertSaturating<T, float>(values, image.Pixels);
                return image;
            });
        }
    }
}
