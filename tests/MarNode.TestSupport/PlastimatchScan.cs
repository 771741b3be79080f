using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;

namespace MarNode.TestSupport;

/// <summary>A circular cone-beam scan that <c>plastimatch drr</c> projects from a cube of 200 mm, 1000 mm from the source.</summary>
public static class PlastimatchScan
{
    public const float WaterPerMm = 0.02f;

    public static string Program => Require.Program("plastimatch", "plastimatch");

    /// <summary>Leaves plastimatch's own views in the folder, and writes them into one file, whose geometry's keys it returns.</summary>
    /// <param name="folder">It gets the views, and <c>scan.f32</c>.</param>
    /// <param name="voxels">The cube's voxels along each side.</param>
    /// <param name="density">The attenuation at a place, as a multiple of water's.</param>
    /// <param name="views">The views in a turn.</param>
    /// <param name="cells">The cells along each side of a detector of 320 mm, 1500 mm from the source.</param>
    public static async Task<string> ProjectAsync(string folder, int voxels, Func<Vector3, float> density, int views, int cells)
    {
        var voxelMm = 200f / voxels;
        var cornerMm = (voxelMm - 200) / 2;
        var volume = Path.Combine(folder, "volume.mha");
        await using (var file = File.Create(volume))
        {
            file.Write(Encoding.ASCII.GetBytes(FormattableString.Invariant(
                $"ObjectType = Image\nNDims = 3\nBinaryData = True\nOffset = {cornerMm} {cornerMm} {cornerMm}\nElementSpacing = {voxelMm} {voxelMm} {voxelMm}\n")
                + $"DimSize = {voxels} {voxels} {voxels}\nElementType = MET_FLOAT\nElementDataFile = LOCAL\n"));
            var values = Enumerable.Range(0, voxels * voxels * voxels)
                .Select(i => WaterPerMm * density(new Vector3(cornerMm) + voxelMm * new Vector3(i % voxels, i / voxels % voxels, i / voxels / voxels)));
            file.Write(MemoryMarshal.AsBytes(values.ToArray().AsSpan()));
        }

        // Its lengths are in centimetres, hence the scale.
        var prefix = Path.Combine(Directory.CreateDirectory(Path.Combine(folder, "views")).FullName, "view");
        (await ProcessResult.RunAsync(
            Program, "drr", "-t", "pfm", "-P", "none", "-s", "10", "-a", $"{views}", "-N", FormattableString.Invariant($"{360.0 / views}"),
            "-r", $"{cells} {cells}", "-z", "320 320", "--sad", "1000", "--sid", "1500", "-O", prefix, volume)).Succeeded();
        await using var flat = File.Create(Path.Combine(folder, "scan.f32"));
        for (var view = 0; view < views; view++)
        {
            flat.Write(File.ReadAllBytes($"{prefix}{view:D4}.pfm").AsSpan(^(cells * cells * sizeof(float))));
        }

        return FormattableString.Invariant($"""
            "Detector": "flat", "SourceToCentreMm": 1000, "SourceToDetectorMm": 1500, "WaterPerMm": {WaterPerMm},
            "Views": {views}, "Channels": {cells}, "Rows": {cells}, "ChannelMm": {320.0 / cells}, "RowMm": {320.0 / cells},
            "StartDegrees": -90, "ArcDegrees": -360, "ReverseChannels": true, "ReverseRows": true
            """);
    }
}
