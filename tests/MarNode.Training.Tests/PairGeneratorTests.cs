using MarNode.Training.Pairs;

namespace MarNode.Training.Tests;

public sealed class PairGeneratorTests(Patients patients) : IClassFixture<Patients>
{
    [Fact]
    public void A_pair_follows_from_the_seed_and_its_number_alone()
    {
        var library = new AnatomyLibrary([patients.Path], setAside: true);
        var generator = new PairGenerator(library, seed: 5);

        var (other, pair) = (generator.Generate(0, ScanKind.Flat), generator.Generate(1, ScanKind.Flat));

        Assert.Equal(pair.Scans.ScanHu.Slices[0].Pixels, new PairGenerator(library, seed: 5).Generate(1, ScanKind.Flat).Scans.ScanHu.Slices[0].Pixels);
        Assert.NotEqual(pair.Scans.ScanHu.Slices[0].Pixels, other.Scans.ScanHu.Slices[0].Pixels);
        Assert.NotEqual(pair.Scans.ScanHu.Slices[0].Pixels, new PairGenerator(library, seed: 6).Generate(1, ScanKind.Flat).Scans.ScanHu.Slices[0].Pixels);
    }

    [Fact]
    public void A_saved_pair_comes_back_with_metal_in_its_scan_and_none_in_its_truth()
    {
        using var folder = new TempFolder();
        var made = new PairGenerator(new AnatomyLibrary([patients.Path], setAside: true), seed: 1).Generate(3, ScanKind.Flat);

        PairFile.Save(made, folder["a.pair"]);
        var pair = PairFile.Load(folder["a.pair"]);

        Assert.Equal(made.Scans.ScanHu.Slices[0].Pixels, pair.Scans.ScanHu.Slices[0].Pixels);
        Assert.Equal(made.Scans.TruthHu.Slices[0].Pixels, pair.Scans.TruthHu.Slices[0].Pixels);
        Assert.Contains(pair.Scans.ScanHu.Slices[0].Pixels.Zip(pair.Scans.Metal.Slices[0].Pixels), pixel => pixel is ( >= 2800, >= 0.33f));
        Assert.InRange(pair.Scans.TruthHu.Slices[0].Pixels.Max(), 0, 2700);
    }

    [Fact]
    public void A_helix_adds_metal_to_a_run_of_slices_whose_anatomy_is_the_truth()
    {
        var scans = new PairGenerator(new AnatomyLibrary([patients.Path], setAside: true), seed: 1).Generate(0, ScanKind.Helix).Scans;

        Assert.Equal(3, scans.ScanHu.Grid.Slices);
        Assert.True(scans.Shows(2800));
        Assert.All(scans.TruthHu.Slices, hu =>
            Assert.InRange(hu.Where(value => value is 20 or 80).Count / (double)hu.Where(value => value > -500).Count, 0.8, 1));
    }

    [Fact]
    public void The_series_of_one_subject_are_set_aside_together_whatever_their_patient_ids()
    {
        using var folder = new TempFolder();
        foreach (var number in Enumerable.Range(0, 9))
        {
            Directory.CreateDirectory(folder[$"{number}"]);
            File.Copy(Directory.GetFiles(Path.Combine(patients.Path, $"{number}"))[0], folder[$"{number}/1.dcm"]);
        }

        File.WriteAllLines(folder["credit.csv"], ["folder,region,subject", .. Enumerable.Range(0, 9).Select(number => $"{number},\"neck, chest\",S{number % 4}")]);
        var library = new AnatomyLibrary([folder.Path], setAside: true);

        Assert.Equal([20, 60], Enumerable.Range(0, 50).Select(seed => library.Patients.Draw(new Random(seed))[80, 60]).Distinct().Order());
    }

    [Fact]
    public void No_patient_that_is_set_aside_is_trained_on()
    {
        Assert.Equal([20, 80], SoftTissueOf(setAside: true));
        Assert.Equal([0, 10, 30, 40, 50, 60, 70], SoftTissueOf(setAside: false));

        IEnumerable<float> SoftTissueOf(bool setAside)
        {
            var library = new AnatomyLibrary([patients.Path], setAside);
            return Enumerable.Range(0, 200).Select(seed => library.Patients.Draw(new Random(seed))[80, 60]).Distinct().Order();
        }
    }

    [Fact]
    public void Too_few_patients_are_refused_with_the_reason()
    {
        var problem = Assert.Throws<InvalidDataException>(() => new AnatomyLibrary([Path.Combine(patients.Path, "0")], setAside: false));

        Assert.Contains("At least 3", problem.Message, StringComparison.Ordinal);
    }
}
