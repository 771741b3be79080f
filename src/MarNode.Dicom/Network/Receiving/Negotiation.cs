using System.IO.Enumeration;
using System.Text.RegularExpressions;

namespace MarNode.Dicom.Network;

/// <summary>Decides which associations and presentation contexts the listener accepts.</summary>
internal static partial class Negotiation
{
    /// <summary>Four times what PS3.5 allows, and short enough to be proposed again.</summary>
    public const int MaxUidLength = 256;

    public static RejectPdu? Objection(AssociatePdu request, DicomListenerOptions options) => request switch
    {
        _ when (request.ProtocolVersion & 1) == 0 => RejectPdu.ProtocolVersionNotSupported,
        { ApplicationContext: not DicomUID.ApplicationContext } => RejectPdu.ApplicationContextNotSupported,
        _ when options.AcceptsCalledAeTitle?.Invoke(request.CalledAeTitle) == false => RejectPdu.CalledAeTitleNotRecognized,
        _ when options.AllowedCallingAeTitles.Count > 0
            && !options.AllowedCallingAeTitles.Any(pattern => FileSystemName.MatchesSimpleExpression(pattern.Trim(), request.CallingAeTitle)) => RejectPdu.CallingAeTitleNotRecognized,
        _ => null,
    };

    public static (AssociatePdu Answer, List<AcceptedContext> Accepted) Accept(AssociatePdu request, int maxPduLength)
    {
        var answers = request.Contexts.Select(Answer).ToList();
        var accepted = answers.Where(answer => answer.Result == ContextResult.Accepted)
            .Select(answer => new AcceptedContext(answer.Id, answer.AbstractSyntax, DicomTransferSyntax.FromUid(answer.TransferSyntaxes[0]))).ToList();

        // Only for Storage Commitment may the requestor be the provider: that is how a report arrives.
        var roles = request.Roles.DistinctBy(role => role.SopClassUid).Where(role => accepted.Exists(context => context.SopClassUid == role.SopClassUid))
            .Select(role => role with { AsProvider = role.AsProvider && role.SopClassUid == DicomUID.StorageCommitmentPushModel });
        return (new AssociatePdu(PduType.AssociateAccept, request.CalledAeTitle, request.CallingAeTitle, answers) { MaxPduLength = (uint)maxPduLength, Roles = [.. roles] }, accepted);
    }

    /// <summary>A sender lists the syntax that it holds the object in first, and taking that one leaves the object as it is. Big endian is retired.</summary>
    private static PresentationContext Answer(PresentationContext proposal)
    {
        var chosen = proposal.TransferSyntaxes.Where(uid => uid.Length <= MaxUidLength).Select(DicomTransferSyntax.FromUid)
            .Where(syntax => proposal.AbstractSyntax != DicomUID.StorageCommitmentPushModel || syntax is { IsEncapsulated: false, IsDeflated: false })
            .MinBy(syntax => syntax.IsBigEndian);
        var result = proposal.AbstractSyntax.Length is 0 or > MaxUidLength || OtherServices().IsMatch(proposal.AbstractSyntax) ? ContextResult.AbstractSyntaxNotSupported
            : chosen is null ? ContextResult.TransferSyntaxesNotSupported
            : ContextResult.Accepted;
        return proposal with { Result = result, TransferSyntaxes = [(chosen ?? DicomTransferSyntax.ImplicitVRLittleEndian).Uid] };
    }

    /// <summary>The standard's services other than storage. Any class not listed may be a private or a future kind of object.</summary>
    [GeneratedRegex("""
        ^1\.2\.840\.10008\.(
            1\.(9|20\.2|40|42)                                  # notification, pull commitment, logging
          | 3\.1\.2\..*                                         # procedure steps, detached management
          | 5\.1\.1\.(?!(27|29|30)$).*                          # print, but for its three storage classes
          | 5\.1\.4\.1\.2\..*                                   # query and retrieve
          | 5\.1\.4\.(20|31|32|33|34\.[4-689]|37|41|42)(\..*)?  # worklists and other queries
          | 5\.1\.4\.(38|39|43|44|45)\.[2-4]                    # queries for non-patient objects
        )$
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex OtherServices();
}
