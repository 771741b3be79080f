using MarNode.Dicom;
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
    private readonly IReadOnlyList<SourceSlice>[] _series;

    /// <param name="folder">Any folder of CT without metal.</param>
    /// <param name="setAside">Whether to take the patients that are set aside for choosing between models, or the others and the phantoms.</param>
    public AnatomyLibrary(string folder, bool setAside)
    {
        var patients = CtFolder.Scan(folder).Series.Select(series => CtSeries.Read(series.Paths).Slices)
            .Where(slices => slices.Count > 0)
            .GroupBy(slices => DicomFile.OpenHeader(slices[0].Path).Dataset.GetString(DicomTag.PatientID) ?? "")
            .OrderBy(patient => patient.Key, StringComparer.Ordinal)
            .ToArray();
        if (patients.Length <= FirstAside)
        {
            throw new InvalidDataException($"'{folder}' holds CT slices of {patients.Length} patients. At least {FirstAside + 1} are needed, so that one can be set aside.");
        }

        _series =
            [.. patients.Where((_, index) => index % AsideEvery == FirstAside == setAside).SelectMany(all => all)];
        _slices = [.. _series.SelectMany(slices => slices).Select(slice => new Lazy<Image>(() => Read(slice)))];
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

    /// <summary>Some neighbouring slices of a series at random, or null if it has no even run of them.</summary>
    public Patient? DrawVolume(Random random, int mostSlices)
    {
        const double widestMm = 5;
        var series = random.Pick(_series);
        var run = series.Skip(random.Next(Math.Max(series.Count - mostSlices, 0) + 1)).Take(mostSlices).ToArray();
        var gapsMm = run.Zip(run[1..], (below, above) => above.PositionMm - below.PositionMm).DefaultIfEmpty()
            .ToArray();
        var isEven = gapsMm.Min() > 0.9 * gapsMm.Max() && gapsMm.Max() < widestMm + 0.1;
        return isEven ? new Patient(Array.ConvertAll(run, Read), gapsMm.Average()) : null;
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
