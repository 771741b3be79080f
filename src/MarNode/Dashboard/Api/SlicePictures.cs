using MarNode.Dicom;
using MarNode.Imaging.Pictures;
using MarNode.Routing.Monitoring;

namespace MarNode.Dashboard.Api;

/// <summary>Reads slices from the spool and draws them, two at a time, so that scrolling cannot crowd the node's own work out.</summary>
internal sealed class SlicePictures(NodeMonitor monitor) : IDisposable
{
    private readonly SemaphoreSlim _turns = new(2);

    public Task<IResult> DrawAsync(
        IReadOnlyList<(long Id, int? Frame)> images, Func<ViewedSlice[], byte[]> draw, CancellationToken cancellation) =>
        AnswerAsync(images, slices => Results.Bytes(draw(slices), "image/png"), cancellation);

    public async Task<IResult> AnswerAsync(
        IReadOnlyList<(long Id, int? Frame)> images, Func<ViewedSlice[], IResult> answer, CancellationToken cancellation)
    {
        var paths = await Task.WhenAll(images.Select(image => monitor.ImagePathAsync(image.Id)));
        if (!paths.All(File.Exists))
        {
            throw new BadHttpRequestException("The spool holds no such CT image.", StatusCodes.Status404NotFound);
        }

        await _turns.WaitAsync(cancellation);
        try
        {
            return answer([.. paths.Zip(images, (path, image) => ViewedSlice.Read(path!, image.Frame))]);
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
}
