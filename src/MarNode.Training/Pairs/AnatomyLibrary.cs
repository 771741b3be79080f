using MarNode.Imaging.Sources;
using MarNode.Simulation;
using MarNode.Simulation.Patients;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;

namespace MarNode.Training.Pairs;

/// <summary>The metal-free slices of some patients, in HU with padding as air. It may serve many threads.</summary>
internal sealed class AnatomyLibrary
{
    /// <summary>In the order of their IDs, the third patient and every sixth after it are set aside.</summary>
    private const int AsideEvery = 6, FirstAside = 2;

    private const double PhantomShare = 0.08, JawShare = 0.3;

    private readonly Lazy<Image>[] _slices, _phantoms, _jaws;
    private readonly (Lazy<Image>[] Slices, double SpacingMm)[] _runs;

    /// <param name="folders">Any folders of CT without metal.</param>
    /// <param name="setAside">Whether to take the patients that are set aside for choosing between models, or the others and the phantoms.</param>
    public AnatomyLibrary(IReadOnlyList<string> folders, bool setAside)
    {
        var patients = (
            from folder in folders
            let subjects = new Subjects(folder)
            from series in CtFolder.Scan(folder).Series
            let slices = CtSeries.Read(series.Paths).Slices
            where slices.Count > 0
            group slices by subjects.Of(slices[0].Path)).OrderBy(patient => patient.Key, StringComparer.Ordinal).ToArray();
        if (patients.Length <= FirstAside)
        {
            throw new InvalidDataException(
                $"'{string.Join("', '", folders)}' holds CT slices of {patients.Length} patients. At least {FirstAside + 1} are needed, so that one can be set aside.");
        }

        var all = patients.Where((_, index) => index % AsideEvery == FirstAside == setAside).SelectMany(series => series)
            .Select(slices => (Slices: slices.Select(slice => new Lazy<Image>(() => Read(slice))).ToArray(), SpacingMm: EvenSpacingMm(slices)))
            .ToArray();

        // Neighbours are much alike. Thin runs are the rarer ones in archives, and the usual ones beside metal.
        _slices = [.. all.SelectMany(series => series.Slices.Where((_, index) => series.SpacingMm is null || index % 8 == 2))];
        _runs = [.. all.Where(series => series.SpacingMm is not null)
            .SelectMany(series => Enumerable.Repeat((series.Slices, series.SpacingMm!.Value), series.SpacingMm < 2 ? 2 : 1))];
        _phantoms = setAside ? [] : Scans(Phantom.Hip, Phantom.Markers, Phantom.Abdomen, Phantom.Chest, Phantom.Rod, Phantom.SheppLogan, Phantom.Water);
        _jaws = setAside ? [] : Scans(Phantom.Jaw, Phantom.Jaw);
        IsSetAside = setAside;
    }

    public bool IsSetAside { get; }

    /// <summary>A slice at random. Archives hold few heads, so a jaw is often the phantom's.</summary>
    public Image Draw(Random random, bool jaw)
    {
        var phantoms = jaw ? _jaws : _phantoms;
        return random.Pick(phantoms.Length > 0 && random.Chance(jaw ? JawShare : PhantomShare) ? phantoms : _slices).Value;
    }

    /// <summary>Some neighbouring slices of a series at random, or null if no series has even ones.</summary>
    public (Image[] Slices, double SpacingMm)? DrawRun(Random random, int mostSlices)
    {
        if (_runs.Length == 0)
        {
            return null;
        }

        var (slices, spacingMm) = random.Pick(_runs);
        var run = slices.Skip(random.Next(Math.Max(slices.Length - mostSlices, 0) + 1)).Take(mostSlices);
        return ([.. run.Select(slice => slice.Value)], spacingMm);
    }

    private static double? EvenSpacingMm(IReadOnlyList<SourceSlice> slices)
    {
        const double widestMm = 5.1;
        var gapsMm = slices.Zip(slices.Skip(1), (below, above) => above.PositionMm - below.PositionMm).ToArray();
        return gapsMm.Length > 1 && gapsMm.Min() > 0.9 * gapsMm.Max() && gapsMm.Max() < widestMm ? gapsMm.Average() : null;
    }

    private static Image Read(SourceSlice source)
    {
        var slice = source.ReadPixels();
        return Patient.Unpadded(slice.Hu, slice.Padding).Map(hu => Math.Clamp(hu, Patient.AirHu, Patient.DensestHu));
    }

    /// <summary>Each phantom at two levels beside the one that <c>simulate</c> shows, without its implants and without noise.</summary>
    private static Lazy<Image>[] Scans(params Phantom[] phantoms) =>
        [.. phantoms.SelectMany((phantom, index) => new[] { -5.0 - index, 5.0 + index }.Select(zMm => new Lazy<Image>(() => Scan(phantom, zMm))))];

    private static Image Scan(Phantom phantom, double zMm)
    {
        var scanner = new Scanner(phantom, new ScanSettings { Photons = double.PositiveInfinity, Scatter = 0, Kernel = ReconstructionKernel.Standard });
        return scanner.Reconstruct(scanner.Measure(zMm, withMetal: false))
            .Map(value => Math.Clamp(value, Patient.AirHu, Patient.DensestHu));
    }
}
