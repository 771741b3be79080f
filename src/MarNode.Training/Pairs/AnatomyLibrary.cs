using MarNode.Dicom;
using MarNode.Imaging.Sources;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MarNode.Validation.Generating;
using MarNode.Validation.Generating.Anatomy;

namespace MarNode.Training.Pairs;

/// <summary>The metal-free slices of some patients, in HU with padding as air. It may serve many threads.</summary>
internal sealed class AnatomyLibrary
{
    /// <summary>In the order of their IDs, the third patient and every sixth after it are set aside.</summary>
    private const int AsideEvery = 6, FirstAside = 2;

    private const double PhantomShare = 0.08, JawShare = 0.3;

    private readonly Lazy<Image>[] _slices, _phantoms, _jaws;

    /// <param name="folder">Any folder of CT without metal.</param>
    /// <param name="setAside">Whether to take the patients that are set aside for choosing between models, or the others and the phantoms.</param>
    public AnatomyLibrary(string folder, bool setAside)
    {
        var patients = CtFolder.Scan(folder).Series.SelectMany(series => CtSeries.Read(series.Paths).Slices)
            .GroupBy(slice => DicomFile.OpenHeader(slice.Path).Dataset.GetString(DicomTag.PatientID) ?? "")
            .OrderBy(patient => patient.Key, StringComparer.Ordinal)
            .ToArray();
        if (patients.Length <= FirstAside)
        {
            throw new InvalidDataException($"'{folder}' holds CT slices of {patients.Length} patients. At least {FirstAside + 1} are needed, so that one can be set aside.");
        }

        _slices = [.. patients.Where((_, index) => index % AsideEvery == FirstAside == setAside)
            .SelectMany(patient => patient)
            .Select(slice => new Lazy<Image>(() => Canvas.Of(slice.ReadPixels()).Hu))];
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

    /// <summary>Each phantom at two levels beside the one that <c>simulate</c> shows, without its implants and without noise.</summary>
    private static Lazy<Image>[] Scans(params Phantom[] phantoms) =>
        [.. phantoms.SelectMany((phantom, index) => new[] { -5.0 - index, 5.0 + index }.Select(zMm => new Lazy<Image>(() => Scan(phantom, zMm))))];

    private static Image Scan(Phantom phantom, double zMm)
    {
        var scanner = new Scanner(phantom, new ScanSettings { Photons = double.PositiveInfinity, Scatter = 0, Kernel = ReconstructionKernel.Standard });
        return scanner.Reconstruct(scanner.Measure(zMm, withMetal: false)).Map(value => Math.Clamp(value, Canvas.AirHu, Canvas.DensestHu));
    }
}
