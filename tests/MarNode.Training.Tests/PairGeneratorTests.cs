using MarNode.Training.Pairs;

namespace MarNode.Training.Tests;

public sealed class PairGeneratorTests(Patients patients) : IClassFixture<Patients>
{
    [Fact]
    public void A_pair_follows_from_the_seed_and_its_number_alone()
    {
        var library = new AnatomyLibrary(patients.Path, setAside: true);
        var generator = new PairGenerator(library, seed: 5);

        var (other, pair) = (generator.Generate(0), generator.Generate(1));

        Assert.Equal(pair.Scan.Hu.Pixels, new PairGenerator(library, seed: 5).Generate(1).Scan.Hu.Pixels);
        Assert.NotEqual(pair.Scan.Hu.Pixels, other.Scan.Hu.Pixels);
        Assert.NotEqual(pair.Scan.Hu.Pixels, new PairGenerator(library, seed: 6).Generate(1).Scan.Hu.Pixels);
    }

    [Fact]
    public void A_saved_pair_comes_back_with_metal_in_its_scan_and_none_in_its_truth()
    {
        using var folder = new TempFolder();
        var made = new PairGenerator(new AnatomyLibrary(patients.Path, setAside: true), seed: 1).Generate(3);

        PairFile.Save(made, folder["a.pair"]);
        var pair = PairFile.Load(folder["a.pair"]);

        Assert.Equal(made.Scan.Hu.Pixels, pair.Scan.Hu.Pixels);
        Assert.Equal(made.TruthHu.Pixels, pair.TruthHu.Pixels);
        Assert.Contains(pair.Scan.Hu.Pixels.Zip(pair.Metal.Pixels), pixel => pixel is ( >= 2800, >= 0.33f));
        Assert.InRange(pair.TruthHu.Pixels.Max(), 0, 2700);
    }

    [Fact]
    public void A_volume_keeps_its_anatomy_as_the_truth_and_gains_metal()
    {
        var (_, pair) = new PairGenerator(new AnatomyLibrary(patients.Path, setAside: true), seed: 1).GenerateVolume(0);

        Assert.Equal((3, 2.0), (pair.ScanHu.Grid.Slices, pair.ScanHu.Grid.SliceSpacingMm));
        Assert.True(pair.Shows(2800));
        Assert.All(pair.TruthHu.Slices, hu =>
            Assert.InRange(hu.Where(value => value is 20 or 80).Count, 10_000, 11_000));
    }

    [Fact]
    public void No_patient_that_is_set_aside_is_trained_on()
    {
        Assert.Equal([20, 80], SoftTissueOf(setAside: true));
        Assert.Equal([0, 10, 30, 40, 50, 60, 70], SoftTissueOf(setAside: false));

        IEnumerable<float> SoftTissueOf(bool setAside)
        {
            var library = new AnatomyLibrary(patients.Path, setAside);
            return Enumerable.Range(0, 200).Select(seed => library.Draw(new NeverRare(seed), jaw: false)[80, 60]).Distinct().Order();
        }
    }

    [Fact]
    public void Too_few_patients_are_refused_with_the_reason()
    {
        var problem = Assert.Throws<InvalidDataException>(() => new AnatomyLibrary(Path.Combine(patients.Path, "0"), setAside: false));

        Assert.Contains("At least 3", problem.Message, StringComparison.Ordinal);
    }

    /// <summary>It never takes a chance, so it never draws a phantom.</summary>
    private sealed class NeverRare(int seed) : Random(seed)
    {
        public override double NextDouble() => 0.999;
    }
}
