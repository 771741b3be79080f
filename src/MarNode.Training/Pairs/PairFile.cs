using System.Runtime.InteropServices;
using MarNode.Correction;
using MarNode.Correction.Steps;
using MarNode.Simulation.Implants;
using MarNode.Tomography;

namespace MarNode.Training.Pairs;

/// <summary>Keeps a pair between the steps of one training run. It is no format for exchange.</summary>
internal static class PairFile
{
    public const string Extension = ".pair";

    private const float SharesPerUnit = 1024;

    public static void Save(Pair pair, string path) => WholeFile.Write(path, file =>
    {
        using var writer = new BinaryWriter(file);
        var grid = pair.TruthHu.Grid;
        writer.Write((int)pair.Procedure);
        writer.Write(grid.Width);
        writer.Write(grid.PixelMm);
        writer.Write(pair.Scan.FloorHu);
        writer.Write(pair.Scan.CeilingHu);
        var padding = pair.Scan.Padding?.ToImage(grid) ?? new Image(grid);
        foreach (var image in new[] { pair.Scan.Hu, pair.TruthHu, pair.Metal.Map(share => share * SharesPerUnit), pair.Findings.ToImage(grid), padding })
        {
            writer.Write(MemoryMarshal.AsBytes(Array.ConvertAll(image.Pixels, value => (short)value).AsSpan()));
        }
    });

    public static Pair Load(string path)
    {
        using var reader = new BinaryReader(File.OpenRead(path));
        var procedure = (Procedure)reader.ReadInt32();
        var side = reader.ReadInt32();
        var grid = new ImageGrid(side, side, reader.ReadDouble());
        var (floorHu, ceilingHu) = (reader.ReadSingle(), reader.ReadSingle());
        var (scan, truth, metal, findings, padding) = (Next(), Next(), Next(), Next().AtLeast(1), Next().AtLeast(1));
        var slice = new CtSlice(scan, padding.IsEmpty ? null : padding, floorHu, ceilingHu);
        return new Pair(procedure, slice, truth, metal.Map(share => share / SharesPerUnit), findings);

        Image Next()
        {
            var values = new short[side * side];
            reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
            return new Image(grid, Array.ConvertAll(values, value => (float)value));
        }
    }
}
