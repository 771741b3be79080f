using MarNode.Correction;
using MarNode.Dicom;
using MarNode.Imaging.Projections;
using MarNode.Imaging.Sources;
using MarNode.Routing.Monitoring;

namespace MarNode.Dashboard.Api;

/// <summary>Reads slices from the spool and draws them, two at a time, so that scrolling cannot crowd the node's own work out.</summary>
internal sealed class SlicePictures(NodeMonitor monitor) : IDisposable
{
    private readonly SemaphoreSlim _turns = new(2);

    public async Task<IResult> DrawAsync(IReadOnlyList<(long Id, int? Frame)> images, Func<CtSlice[], byte[]> draw, CancellationToken cancellation)
    {
        var paths = await Task.WhenAll(images.Select(image => monitor.ImagePathAsync(image.Id)));
        if (!paths.All(File.Exists))
        {
            throw new BadHttpRequestException("The spool holds no such CT image.", StatusCodes.Status404NotFound);
        }

        await _turns.WaitAsync(cancellation);
        try
        {
            return Results.Bytes(draw([.. paths.Zip(images, (path, image) => Read(path!, image.Frame))]), "image/png");
        }
        catch (Exception exception) when (exception is DicomFormatException or ArgumentException or IOException)
        {
            throw new BadHttpRequestException($"The image cannot be shown. {exception.Message}", StatusCodes.Status422UnprocessableEntity);
        }
        finally
        {
            _turns.Release();
        }
    }

    public void Dispose() => _turns.Dispose();

    /// <summary>Projection data has no picture of its own, so it is shown as reconstructed without correction.</summary>
    private static CtSlice Read(string path, int? frame) =>
        RawDataObject.IsOurs(DicomFile.OpenHeader(path).Dataset) ? RawDataObject.ReadSlice(path, frame ?? 1) : CtFile.ReadSlice(path, frame);
}
