using System.Net;
using System.Text;
using MarNode.Dicom.Network;
using MarNode.Routing.DicomWeb;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Delivering;

/// <summary>The answer to a STOW-RS request for one object (PS3.18 10.5.3), and what it means for the delivery.</summary>
internal sealed class StowAnswer(HttpStatusCode status, string body)
{
    private const int MaxBytes = 1 << 20;
    private const int MaxCommentLength = 200;
    private const ushort Duplicate = 0x0111;
    private const ushort Coerced = 0xB000;
    private const ushort TransferSyntaxNotSupported = 0xC122;

    /// <summary>What Azure's DICOM service answers in place of <see cref="Duplicate"/>.</summary>
    private const ushort AlreadyExists = 0xB00E;

    private readonly StoreInstancesResponse? _report = StoreInstancesResponse.Parse(body);

    /// <summary>Whether the object might pass in another transfer syntax.</summary>
    public bool RefusesSyntax =>
        status == HttpStatusCode.UnsupportedMediaType || _report?.Failed.Exists(item => item.Reason == TransferSyntaxNotSupported) == true;

    public bool IsOutage => HttpStatus.IsOutage(status);

    public static async Task<StowAnswer> ReadAsync(HttpResponseMessage response, CancellationToken cancellation)
    {
        await using var stream = await response.Content.ReadAsStreamAsync(cancellation);
        var buffer = new byte[Math.Min(response.Content.Headers.ContentLength ?? MaxBytes, MaxBytes)];
        var length = await stream.ReadAtLeastAsync(buffer, buffer.Length, throwOnEndOfStream: false, cancellation);
        return new StowAnswer(response.StatusCode, Encoding.UTF8.GetString(buffer, 0, length).TrimStart('\uFEFF'));
    }

    /// <summary>An object counts as stored only on the word of a DICOMweb service. A login page may answer 200 as well.</summary>
    public StoreResult ResultFor(string sopInstanceUid)
    {
        if (IsOutage)
        {
            return Unstored(DeliveryFailure.Unavailable, HttpStatus.Explain(status));
        }

        if (_report?.Failed.FirstOrDefault() is { } failed)
        {
            return ResultOf(failed.Reason);
        }

        if (status is not (HttpStatusCode.OK or HttpStatusCode.Created or HttpStatusCode.Accepted))
        {
            return Unstored(DeliveryFailure.Refused, HttpStatus.Explain(status));
        }

        // A service that coerces the UID lists the one object under its new one.
        var listed = _report?.Stored is [var only] ? only : _report?.Stored.Find(item => item.SopInstanceUid == sopInstanceUid);
        var isPlainSuccess = status == HttpStatusCode.OK && (_report is { Stored: [] } || string.IsNullOrWhiteSpace(body));
        return listed?.SopInstanceUid == sopInstanceUid || isPlainSuccess || listed?.Reason == Coerced
            ? new StoreResult(null) { Status = new DicomStatus(listed?.Reason ?? 0) }
            : Unstored(
                DeliveryFailure.Refused,
                $"The destination answered {HttpStatus.Describe(status)}, but did not list the object as stored. Check its Url.");
    }

    private StoreResult ResultOf(ushort? failureReason)
    {
        var reason = new DicomStatus(failureReason ?? DicomStatus.ProcessingFailure.Code);
        return reason switch
        {
            { Code: Duplicate or AlreadyExists } => new StoreResult(null) { Status = new DicomStatus(Duplicate) },
            { IsOutOfResources: true } => new StoreResult(DeliveryFailure.Unavailable) { Status = reason },
            { IsStored: true } => Unstored(DeliveryFailure.Refused, $"The destination lists the object as failed, with reason {reason.Code:X4}."),
            _ => new StoreResult(DeliveryFailure.Refused) { Status = reason },
        };
    }

    private StoreResult Unstored(DeliveryFailure failure, string error)
    {
        var words = string.Join(' ', body.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        var isProse = _report is null && words is [not '<', ..];
        return new StoreResult(failure) { Error = error, Comment = isProse ? words[..Math.Min(words.Length, MaxCommentLength)] : null };
    }
}
