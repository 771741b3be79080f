using System.Numerics.Tensors;
using MarNode.Simulation.Materials;
using MarNode.Tomography;

namespace MarNode.Validation.Generating.Scanning;

/// <summary>The share of a polychromatic beam that reaches the detector, through a slice with and without its hardware.</summary>
internal sealed record Exposure(Sinogram WithMetal, Sinogram WithoutMetal)
{
    /// <summary>Between these values, tissue goes from being like water to being like cortical bone.</summary>
    private const float WaterUpToHu = 80, BoneFromHu = 1200;

    public static Exposure Of(Image anatomyHu, ThickSlice hardware, Protocol protocol)
    {
        var (geometry, lines) = (protocol.Geometry, protocol.Spectrum.Lines);
        var (waterMm, boneMm) = TissuePaths(anatomyHu, geometry);
        var layers = hardware.Planes.Select(parts => new MetalLayer(parts, protocol)).ToArray();
        var exposure = new Exposure(new Sinogram(geometry.Views, geometry.Channels), new Sinogram(geometry.Views, geometry.Channels));
        var throughMetal = lines.Select(_ => new float[geometry.Channels]).ToArray();
        var throughTissue = new float[geometry.Channels];
        for (var view = 0; view < geometry.Views; view++)
        {
            Array.ForEach(throughMetal, row => Array.Fill(row, 1));
            var share = hardware.ShareAt((float)view / geometry.Views);
            for (var layer = 0; layer < layers.Length; layer++)
            {
                layers[layer].Absorb(view, layer == 0 ? share : 1 - share, throughMetal);
            }

            for (var energy = 0; energy < lines.Count; energy++)
            {
                var (kev, weight) = lines[energy];
                TensorPrimitives.Multiply(waterMm.View(view), (float)-Material.Water.AttenuationPerMm(kev), throughTissue);
                TensorPrimitives.MultiplyAddEstimate(boneMm.View(view), (float)-Material.Bone.AttenuationPerMm(kev), throughTissue, throughTissue);
                TensorPrimitives.Max(throughTissue, -30, throughTissue);
                TensorPrimitives.Exp(throughTissue, throughTissue);
                TensorPrimitives.Multiply(throughTissue, (float)weight, throughTissue);
                TensorPrimitives.Add(throughTissue, exposure.WithoutMetal.View(view), exposure.WithoutMetal.View(view));
                TensorPrimitives.MultiplyAddEstimate(throughTissue, throughMetal[energy], exposure.WithMetal.View(view), exposure.WithMetal.View(view));
            }
        }

        return exposure;
    }

    /// <summary>Splits each pixel into water and bone that together give its HU at the reference energy, and projects both.</summary>
    private static (Sinogram WaterMm, Sinogram BoneMm) TissuePaths(Image hu, ScanGeometry geometry)
    {
        var boneToWater = (float)(Material.Bone.AttenuationPerMm(Spectrum.ReferenceKev) / Spectrum.WaterPerMm);
        var projector = geometry.CreateProjector(hu.Grid);
        var water = hu.Map(value => (1 - BoneShare(value)) * (value / 1000 + 1));
        var bone = hu.Map(value => BoneShare(value) * (value / 1000 + 1) / boneToWater);
        return (projector.Project(water), projector.Project(bone));
    }

    private static float BoneShare(float hu) => Math.Clamp((hu - WaterUpToHu) / (BoneFromHu - WaterUpToHu), 0, 1);
}
