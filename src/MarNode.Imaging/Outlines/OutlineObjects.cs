using MarNode.Dicom;

namespace MarNode.Imaging.Outlines;

/// <summary>An RT Structure Set or a Segmentation.</summary>
/// <param name="File">The object, in explicit little endian.</param>
/// <param name="FirstImageUid">The SOP Instance UID of the first image of the stack that it describes.</param>
public sealed record OutlineObject(DicomFile File, string FirstImageUid);

/// <summary>Makes the objects that carry a corrected series' regions: one of each kind for each stack with metal.</summary>
public static class OutlineObjects
{
    /// <summary>Each object is a series of its own.</summary>
    public static string SeriesUidOf(string sopInstanceUid) => DicomUID.Derive(sopInstanceUid, "series");

    /// <summary>Why <see cref="Create"/> gives nothing although outlines are wanted, as a sentence. Null if it gives something.</summary>
    public static string? WhyNone(IReadOnlyList<OutlinedImage> series)
    {
        if (series.Any(image => image.Outline is { Plane.IsPlaced: false }))
        {
            return "No outlines were made, because the images lack a position, an orientation or a Frame of Reference UID.";
        }

        return OutlinedStack.Of(series).Any() ? null : "No outlines were made, because no image has a region to outline.";
    }

    /// <param name="format">The kinds that are wanted.</param>
    /// <param name="image">The header of one image of the corrected series, as it is sent.</param>
    /// <param name="series">All of its images.</param>
    public static IEnumerable<OutlineObject> Create(OutlineFormat format, DicomDataset image, IReadOnlyList<OutlinedImage> series)
    {
        foreach (var stack in WhyNone(series) is null ? OutlinedStack.Of(series) : [])
        {
            if (format is OutlineFormat.RtStruct or OutlineFormat.Both)
            {
                yield return new OutlineObject(StructureSet.Create(image, stack), stack.Images[0].SopInstanceUid);
            }

            if (format is OutlineFormat.Seg or OutlineFormat.Both)
            {
                yield return new OutlineObject(Segmentation.Create(image, stack), stack.Images[0].SopInstanceUid);
            }
        }
    }
}
