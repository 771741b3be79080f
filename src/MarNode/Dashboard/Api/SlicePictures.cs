using MarNode.Dashboard.Auditing;
using MarNode.Dicom;
using MarNode.Imaging.Pictures;
using MarNode.Imaging.Projections;

namespace MarNode.Dashboard.Api;

/// <summary>Reads slices from the spool and draws them, two at a time, so that scrolling cannot crowd the node's own work out.</summary>
internal sealed class SlicePictures : IDisposable
{
    private readonly SemaphoreSlim _turns = new(2);
    private readonly ReconstructedSlices _reconstructed = new((path, frame) => ViewedSlice.Read(path, frame));

    public Task<IResult> DrawAsync(
        IReadOnlyList<(long Id, int? Frame)> images, Func<ViewedSlice[], byte[]> draw, HttpContext context) =>
        AnswerAsync(images, slices => Results.Bytes(draw(slices), "image/png"), context);

    public async Task<IResult> AnswerAsync(
        IReadOnlyList<(long Id, int? Frame)> images, Func<ViewedSlice[], IResult> answer, HttpContext context)
    {
        var views = context.RequestServices.GetRequiredService<PatientViews>();
        var paths = await Task.WhenAll(images.Select(image => views.ImagePathAsync(image.Id)));
        if (paths.Contains(null))
        {
            throw new BadHttpRequestException("The spool holds no such CT image.", StatusCodes.Status404NotFound);
        }

        await _turns.WaitAsync(context.RequestAborted);
        try
        {
            return answer([.. paths.Zip(images, (path, image) => Read(path!, image.Frame))]);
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

    public void Dispose()
    {
        _reconstructed.Dispose();
        _turns.Dispose();
    }

    private ViewedSlice Read(string path, int? frame) => RawDataObject.IsOurs(DicomFile.OpenHeader(path).Dataset)
        ? _reconstructed.Read(path, frame ?? 1)
        : ViewedSlice.Read(path, frame);
}
