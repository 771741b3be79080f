using MarNode.Dicom;
using MarNode.Imaging.Outlines;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Correcting;

/// <summary>The outlines of a whole derived series: those of a job's own images, and those that earlier jobs recorded.</summary>
internal sealed class JobOutlines
{
    private readonly OutlineFormat _format;
    private readonly OutlinedImage[] _images;

    /// <summary>Some image with metal has no outline, so an object would claim that it has no metal.</summary>
    private readonly bool _isIncomplete;

    /// <param name="request">The job.</param>
    /// <param name="slices">Its report.</param>
    public JobOutlines(CorrectionRequest request, IReadOnlyList<JobSlice> slices)
    {
        var stacks = slices.ToLookup(slice => (slice.SourceUid, slice.Frame), slice => slice.Stack);
        var derived = request.EarlierSlices.Concat(slices.Where(slice => slice.DerivedUid is not null)).ToArray();
        _format = request.Outlines;
        _isIncomplete = derived.Any(slice => slice is { MetalAreaMm2: > 0, Outline: null });
        _images = Array.ConvertAll(derived, slice => new OutlinedImage(
            slice.DerivedUid!, stacks[(slice.SourceUid, slice.Frame)].FirstOrDefault(slice.Stack), slice.PositionMm, slice.Outline));
    }

    public string[] Warnings => [.. new[] { SliceOutline.Warning(_images.Select(image => image.Outline)), WhyNone }.OfType<string>()];

    private string? WhyNone => (_format, _isIncomplete) switch
    {
        (OutlineFormat.None, _) => null,
        (_, true) => "No outlines were made, because some images are monochromatic or were made by an earlier release of MarNode.",
        _ => OutlineObjects.WhyNone(_images),
    };

    /// <param name="imagePath">Any image that the job has saved.</param>
    public IEnumerable<DicomFile> Create(string imagePath) => _format == OutlineFormat.None || _isIncomplete
        ? []
        : OutlineObjects.Create(_format, DicomFile.OpenHeader(imagePath).Dataset, _images).Select(outline => outline.File);
}
