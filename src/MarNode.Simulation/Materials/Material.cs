using System.Globalization;

namespace MarNode.Simulation.Materials;

/// <summary>A substance with its tabulated X-ray attenuation.</summary>
public sealed class Material
{
    public const int LowestKev = 10;
    public const int HighestKev = 150;

    private readonly double[] _perMm;

    private Material(int index, string name, double[] perMm) => (Index, Name, _perMm) = (index, name, perMm);

    public static IReadOnlyList<Material> All { get; } = ReadTable();

    public static Material Water { get; } = Named("water");
    public static Material SoftTissue { get; } = Named("soft-tissue");
    public static Material Fat { get; } = Named("fat");
    public static Material Bone { get; } = Named("bone");
    public static Material Enamel { get; } = Named("enamel");
    public static Material Iodine { get; } = Named("iodine");
    public static Material Polyethylene { get; } = Named("polyethylene");
    public static Material Pmma { get; } = Named("pmma");
    public static Material Aluminium { get; } = Named("aluminium");
    public static Material Titanium { get; } = Named("titanium");
    public static Material Steel { get; } = Named("steel");
    public static Material CobaltChrome { get; } = Named("cobalt-chrome");
    public static Material Copper { get; } = Named("copper");
    public static Material Amalgam { get; } = Named("amalgam");
    public static Material Tungsten { get; } = Named("tungsten");
    public static Material Gold { get; } = Named("gold");

    /// <summary>What a phantom's implants can be made of.</summary>
    public static IReadOnlyList<Material> Metals { get; } = [Aluminium, Titanium, Steel, CobaltChrome, Copper, Amalgam, Tungsten, Gold];

    public string Name { get; }

    /// <summary>The place in <see cref="All"/>.</summary>
    internal int Index { get; }

    /// <summary>Linear attenuation, interpolated between whole keV.</summary>
    public double AttenuationPerMm(double kev)
    {
        if (kev is not (>= LowestKev and <= HighestKev))
        {
            throw new ArgumentOutOfRangeException(nameof(kev), $"Attenuation is tabulated from {LowestKev} to {HighestKev} keV, not at {kev}.");
        }

        var below = Math.Min((int)kev, HighestKev - 1);
        return double.Lerp(_perMm[below - LowestKev], _perMm[below - LowestKev + 1], kev - below);
    }

    public override string ToString() => Name;

    private static Material Named(string name) => All.Single(material => material.Name == name);

    private static Material[] ReadTable()
    {
        using var reader = new StreamReader(typeof(Material).Assembly.GetManifestResourceStream("attenuation.csv")!);
        var rows = reader.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).Select(line => line.Split(',')[1..]).ToArray();
        return [.. rows[0].Select((name, column) => new Material(column, name, [.. rows[1..].Select(row => double.Parse(row[column], CultureInfo.InvariantCulture))]))];
    }
}
