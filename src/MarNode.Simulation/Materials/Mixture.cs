namespace MarNode.Simulation.Materials;

/// <summary>What fills a part of a phantom: shares by volume of up to two materials. The rest is air.</summary>
internal sealed record Mixture(Material First, float FirstShare, Material Second, float SecondShare)
{
    public static Mixture Air { get; } = Of(Material.Water, 0);
    public static Mixture Water { get; } = Of(Material.Water);
    public static Mixture Fat { get; } = Of(Material.Fat);
    public static Mixture Cortex { get; } = Bone(1150);

    public static Mixture Of(Material material, float share = 1) => new(material, share, material, 0);

    /// <summary>Fat and soft tissue in the proportion that reads <paramref name="hu"/>, thinned or thickened beyond the two.</summary>
    public static Mixture Soft(double hu) =>
        hu < Hu(Material.Fat) ? Scaled(Material.Fat, hu) : hu > Hu(Material.SoftTissue) ? Scaled(Material.SoftTissue, hu) : Between(Material.Fat, Material.SoftTissue, hu);

    public static Mixture Bone(double hu) => Between(Material.SoftTissue, Material.Bone, hu);

    public static Mixture Lung(double hu) => Scaled(Material.SoftTissue, hu);

    public static Mixture Contrast(double hu) => Between(Material.SoftTissue, Material.Iodine, hu);

    private static Mixture Scaled(Material material, double hu) => Of(material, (float)((hu + 1000) / (Hu(material) + 1000)));

    private static Mixture Between(Material first, Material second, double hu)
    {
        var share = (float)((hu - Hu(first)) / (Hu(second) - Hu(first)));
        return new Mixture(first, 1 - share, second, share);
    }

    private static double Hu(Material material) => 1000 * (material.AttenuationPerMm(Spectrum.ReferenceKev) / Spectrum.WaterPerMm - 1);
}
