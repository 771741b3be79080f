using MarNode.Correction.Measured;
using MarNode.Dicom;
using MarNode.Imaging.Projections;
using MarNode.Tomography;

namespace MarNode.Imaging.Tests.Projections;

internal static class TestProjections
{
    /// <summary>A sinogram of a stack of slices.</summary>
    public static Sinogram Read(this MeasuredScan scan, int slice, int bin)
    {
        var sinogram = new Sinogram(scan.Protocol.Geometry.Views, scan.Protocol.Geometry.Channels);
        var views = scan.Open(slice, bin);
        for (var view = 0; view < sinogram.Views; view++)
        {
            views(view, 0, sinogram.View(view));
        }

        return sinogram;
    }

    /// <summary>The image of a part that is one slice.</summary>
    public static (DicomFile File, ReconstructedSlice Slice) CreateImage(this ReconstructedSeries series, int part)
    {
        List<(DicomFile, ReconstructedSlice)> images = [];
        series.CreateImages(part, WorkLoops.OnThisThread, (_, file, slice) => images.Add((file, slice)));
        return Assert.Single(images);
    }
}
