using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Imaging.Pictures;
using MarNode.Imaging.Reformats;
using MarNode.Imaging.Series;
using MarNode.Imaging.Sources;

namespace MarNode.CommandLine.Images;

/// <summary>Where <c>correct</c> writes: each image under its source's relative path, and previews under a folder of their own.</summary>
internal sealed class OutputFolder(string root, SeriesBatch input)
{
    public string Previews => Path.Combine(root, "previews");

    public void Save(DerivedImage image) => Save(image.File, RelativePath(image.Source.Path, image.Source.Frame));

    /// <summary>Names an object after an image and its own modality, such as 1-rtstruct.dcm, and returns that relative path.</summary>
    public string SaveBeside(SliceReport slice, DicomFile file)
    {
        var modality = file.Dataset.GetString(DicomTag.Modality)!.ToLowerInvariant();
        var relative = $"{WithoutExtension(RelativePath(slice.SourcePath, slice.Frame))}-{modality}.dcm";
        Save(file, relative);
        return relative;
    }

    /// <summary>
    /// Into a folder named after an image and the reformat, such as 1-coronal-3mm. Returns the relative path.
    /// </summary>
    public string Save(SliceReport slice, Reformat reformat, DicomFile file)
    {
        var folder =
            $"{WithoutExtension(RelativePath(slice.SourcePath, slice.Frame))}-{reformat.ToString().Replace(':', '-')}mm";
        var relative = ReformatPath(folder, file.Dataset.GetInt32(DicomTag.InstanceNumber)!.Value);
        Save(file, relative);
        return relative;
    }

    /// <summary>An earlier run on more slices may have left some.</summary>
    public void RemoveReformatsBeyond(string folder, int count) => Enumerable.InfiniteSequence(count + 1, 1)
        .Select(number => Path.Combine(root, ReformatPath(folder, number)))
        .TakeWhile(path => File.Exists(path) && IsEarlierResult(path))
        .ToList().ForEach(File.Delete);

    public string PathOf(SliceReport slice) => Path.Combine(root, RelativePath(slice.SourcePath, slice.Frame));

    /// <summary>The header of the image that was saved for a slice.</summary>
    public DicomDataset ReadHeader(SliceReport slice) => DicomFile.OpenHeader(PathOf(slice)).Dataset;

    public void SavePreview(SliceReport slice)
    {
        var relative = RelativePath(slice.SourcePath, slice.Frame);
        var (before, after) = (CtFile.ReadSlice(slice.SourcePath, slice.Frame), CtFile.ReadSlice(Path.Combine(root, relative)));
        File.WriteAllBytes(Prepare(Previews, $"{WithoutExtension(relative)}.png"), SlicePng.Comparison(before.Hu, after.Hu, HuWindow.SoftTissue));
    }

    public string RelativePath(string sourcePath, int? frame) =>
        frame is null ? input.Relative(sourcePath) : $"{WithoutExtension(input.Relative(sourcePath))}-{frame:D4}.dcm";

    private void Save(DicomFile file, string relativePath)
    {
        var path = Prepare(root, relativePath);
        if (File.Exists(path) && !IsEarlierResult(path))
        {
            throw CommandException.Usage($"'{path}' exists and is not a result of MarNode, so it is not replaced. Give another OUT.");
        }

        file.Save(path);
    }

    /// <summary>What follows the last dot of other names is often all that tells them apart, as in a UID.</summary>
    private static string WithoutExtension(string path) => path.EndsWith(".dcm", StringComparison.OrdinalIgnoreCase) ? path[..^4] : path;

    private static string ReformatPath(string folder, int number) => Path.Combine(folder, $"{number:D4}.dcm");

    private static string Prepare(string folder, string relativePath)
    {
        var path = Path.GetFullPath(Path.Combine(folder, relativePath));
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        return path;
    }

    private static bool IsEarlierResult(string path)
    {
        try
        {
            return Provenance.IsOwnOutput(DicomFile.OpenHeader(path).Dataset);
        }
        catch (DicomFormatException)
        {
            return false;
        }
    }
}
