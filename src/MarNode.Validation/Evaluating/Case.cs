using MarNode.Dicom;
using MarNode.Imaging.Projections;
using MarNode.Imaging.Sources;

namespace MarNode.Validation.Evaluating;

/// <summary>One series in a <see cref="CaseFolder"/>.</summary>
/// <param name="Name">Its folder or, if it shares that with other series, its first file.</param>
/// <param name="Folder">Its folder, from the root.</param>
/// <param name="FirstFile">The file of its first slice, from the root.</param>
/// <param name="Slices">Along their normal.</param>
internal sealed record Case(string Name, string Folder, string FirstFile, IReadOnlyList<SourceSlice> Slices)
{
    private readonly Lazy<bool> _isFromProjections = new(() => ReconstructedSeries.Made(DicomFile.OpenHeader(Slices[0].Path).Dataset));

    /// <summary>Such images are made anew, and in three dimensions metal also streaks slices that hold none.</summary>
    public bool IsFromProjections => _isFromProjections.Value;

    /// <summary>The index of the slice that lies where another case's does, or null. Stacks may repeat a place, so the same index comes first.</summary>
    public int? IndexOf(Case other, int index) => Enumerable.Range(0, Slices.Count).Prepend(index)
        .Where(own => own < Slices.Count
            && Math.Abs(Slices[own].PositionMm - other.Slices[index].PositionMm) <= SeriesReading.SamePlaceMm)
        .Select(own => (int?)own)
        .FirstOrDefault();
}
