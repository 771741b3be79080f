using System.Text.Json;
using MarNode.Correction.Detection;
using MarNode.Dashboard.Security;
using MarNode.Imaging.Pictures;
using MarNode.Routing.Settings;

namespace MarNode.Dashboard.Api;

/// <summary>Slices as PNG or as numbers. A frame, counted from 1, belongs to the original: a corrected image has only one.</summary>
internal static class PictureEndpoints
{
    private const string Png = "image/png";

    public static void MapPictures(this IEndpointRouteBuilder api)
    {
        var image = api.MapGroup("/images/{id:long}").For(UserRole.Viewer).WithTags("Images");
        image.MapGet("/", (long id, int? frame, int? centre, int? width, SlicePictures pictures, HttpContext context) => pictures.DrawAsync(
            [(id, frame)], slices => SlicePng.Windowed(slices[0].Hu, new HuWindow(centre ?? HuWindow.SoftTissue.CentreHu, width ?? HuWindow.SoftTissue.WidthHu)), context))
            .Gives<Stream>("A slice, in a window.", Png);
        image.MapGet("/difference/{corrected:long}", (long id, long corrected, int? frame, SlicePictures pictures, HttpContext context) => pictures.DrawAsync(
            [(id, frame), (corrected, null)], slices => SlicePng.Difference(slices[0].Hu, slices[1].Hu), context))
            .Gives<Stream>("The corrected slice minus this one.", Png);
        image.MapGet("/metal", (long id, int? frame, int? threshold, SlicePictures pictures, HttpContext context) => pictures.DrawAsync(
            [(id, frame)], slices => SlicePng.MetalMask(slices[0].Hu, threshold ?? (float)MetalDetector.DefaultThresholdHu), context))
            .Gives<Stream>("An overlay of the metal.", Png);
        image.MapGet("/hu", (long id, int? frame, SlicePictures pictures, HttpContext context) =>
            pictures.AnswerAsync([(id, frame)], slices => Numbers(slices[0], context.Response), context))
            .Gives<Stream>("16-bit HU, little endian, by rows. The header X-Slice has size and place.", "application/octet-stream");
    }

    /// <summary>The JSON is all ASCII, as a header must be. Text from the image goes into it only as far as it is a date.</summary>
    private static IResult Numbers(ViewedSlice slice, HttpResponse response)
    {
        DateOnly? studyDate = DateOnly.TryParseExact(slice.StudyDate, ["yyyyMMdd", "yyyy.MM.dd"], out var date) ? date : null;
        var plane = slice.Plane with { FrameOfReferenceUid = null };
        response.Headers["X-Slice"] = JsonSerializer.Serialize(new { plane, studyDate }, JsonSerializerOptions.Web);
        return Results.Bytes(slice.ToInt16());
    }
}
