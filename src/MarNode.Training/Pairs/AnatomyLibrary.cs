using MarNode.Imaging.Sources;
using MarNode.Simulation.Patients;
using MarNode.Tomography;

namespace MarNode.Training.Pairs;

/// <summary>The metal-free slices of some patients. It may serve many threads.</summary>
internal sealed class AnatomyLibrary
{
    /// <summary>In the order of their IDs, the third patient and every sixth after it are set aside.</summary>
    private const int AsideEvery = 6, FirstAside = 2;

    /// <summary>A trunk of this share of its size stands in for a head, of which archives hold no runs.</summary>
    private const double HeadScale = 0.55;

    /// <param name="folders">Any folders of CT without metal.</param>
    /// <param name="setAside">Whether to take the patients that are set aside for choosing between models, or the others.</param>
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
        var singles = all.SelectMany(series => series.Slices.Where((_, index) => series.SpacingMm is null || index % 8 == 2));
        var runs = all.Where(series => series.SpacingMm is not null)
            .SelectMany(series => Enumerable.Repeat((series.Slices, series.SpacingMm!.Value), series.SpacingMm < 2 ? 2 : 1));
        (Patients, IsSetAside) = (new([.. singles], [.. runs], HeadScale), setAside);
    }

    public bool IsSetAside { get; }

    public Anatomy Patients { get; }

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
}
