using MarNode.Simulation.Materials;

namespace MarNode.Simulation.Tests.Materials;

public sealed class MaterialTests
{
    [Theory]
    [InlineData("water", 60, 0.2059, 1.0)]
    [InlineData("bone", 60, 0.3148, 1.92)]
    [InlineData("pmma", 60, 0.1924, 1.19)]
    [InlineData("aluminium", 100, 0.1704, 2.699)]
    [InlineData("copper", 100, 0.4584, 8.96)]
    [InlineData("gold", 100, 5.158, 19.32)]
    public void Attenuation_is_that_of_the_NIST_tables(string name, double kev, double cm2PerGram, double density) =>
        Assert.Equal(1, Material.All.Single(material => material.Name == name).AttenuationPerMm(kev) / (cm2PerGram * density / 10), 0.005);

    [Fact]
    public void Gold_has_its_K_edge_between_80_and_81_keV() => Assert.True(Material.Gold.AttenuationPerMm(81) > 3 * Material.Gold.AttenuationPerMm(80));

    [Theory]
    [InlineData(9)]
    [InlineData(151)]
    [InlineData(double.NaN)]
    public void An_energy_outside_the_table_is_refused(double kev) => Assert.Throws<ArgumentOutOfRangeException>(() => Material.Water.AttenuationPerMm(kev));

    [Fact]
    public void A_clinical_beam_has_a_clinical_mean_energy_and_half_value_layer()
    {
        var beam = Spectrum.Tube(120);

        Assert.InRange(beam.MeanKev, 58, 66);
        Assert.True(beam.Transmission((Material.Aluminium, 7)) > 0.5 && beam.Transmission((Material.Aluminium, 10)) < 0.5);
        Assert.Equal(1, beam.Bin(0, 70).Transmission() + beam.Bin(70, 120).Transmission(), 1e-12);
    }

    [Fact]
    public void A_beam_hardens()
    {
        var beam = Spectrum.Tube(120);

        Assert.True(beam.Transmission((Material.Steel, 10)) > 2 * Math.Pow(beam.Transmission((Material.Steel, 5)), 2));
    }
}
