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
    private const ushort FailedValidation = 0xA900;
    private const ushort Coerced = 0xB000;
    private const ushort TransferSyntaxNotSupported = 0xC122;

    /// <summary>What Azure's DICOM service answers in place of <see cref="Duplicate"/>.</summary>
    private const ushort AlreadyExists = 0xB00E;

    private readonly StoreInstancesResponse? _report = StoreInstancesResponse.Parse(body);

    /// <summary>Whether the object might pass in another transfer syntax.</summary>
    public bool RefusesSyntax =>
        status == HttpStatusCode.UnsupportedMediaType || _report?.Failed.Exists(item => item.Reason == TransferSyntaxNotSupported) == true;

    /// <summary>
    /// Whether its syntax is one of several things that may be meant. Google answers 400 to one that it lacks, and
    /// Azure, which takes only explicit VR, has one reason for all that fails its validation.
    /// </summary>
    public bool MayRefuseSyntax =>
        status == HttpStatusCode.BadRequest || _report?.Failed.Exists(item => item.Reason == FailedValidation) == true;

    /// <summary>Whether the service has an object with these UIDs, and has kept that.</summary>
    public bool IsDuplicate => _report?.Failed is [var failed, ..]
        ? failed.Reason is Duplicate or AlreadyExists
            || failed.Detail?.Contains("already exists", StringComparison.OrdinalIgnoreCase) == true
        : _report?.Stored is [{ Reason: Duplicate or AlreadyExists }];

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

        if (IsDuplicate)
        {
            return new StoreResult(null) { Status = DicomStatus.DuplicateInstance };
        }

        if (_report?.Failed.FirstOrDefault() is { } failed)
        {
            return ResultOf(failed);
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

    private StoreResult ResultOf(StoreInstancesResponse.Item failed)
    {
        var detail = failed.Detail?[..Math.Min(failed.Detail.Length, MaxCommentLength)];
        var reason = new DicomStatus(failed.Reason ?? DicomStatus.ProcessingFailure.Code, detail);
        return reason switch
        {
            { IsAboutTheObject: true } => new StoreResult(DeliveryFailure.NotAccepted) { Status = reason },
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
