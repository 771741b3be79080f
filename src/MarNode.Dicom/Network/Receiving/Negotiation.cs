using System.Text.RegularExpressions;

namespace MarNode.Dicom.Network;

/// <summary>Decides which associations and presentation contexts the listener accepts.</summary>
internal static partial class Negotiation
{
    /// <summary>Four times what PS3.5 allows, and short enough to be proposed again.</summary>
    public const int MaxUidLength = 256;

    /// <summary>The compressed syntaxes that lose nothing and that MarNode decodes.</summary>
    private static readonly DicomTransferSyntax[] ReadableLossless =
    [
        DicomTransferSyntax.RLELossless, DicomTransferSyntax.JPEGLossless, DicomTransferSyntax.JPEGLosslessSV1,
        DicomTransferSyntax.JPEGLSLossless, DicomTransferSyntax.JPEG2000Lossless,
    ];

    public static RejectPdu? Objection(AssociatePdu request, DicomListenerOptions options) => request switch
    {
        _ when (request.ProtocolVersion & 1) == 0 => RejectPdu.ProtocolVersionNotSupported,
        { ApplicationContext: not DicomUID.ApplicationContext } => RejectPdu.ApplicationContextNotSupported,
        _ when !CallsThisEnd(request, options) && !BringsReport(request, options) => RejectPdu.CalledAeTitleNotRecognized,
        _ when !options.Allows(request.CallingAeTitle) => RejectPdu.CallingAeTitleNotRecognized,
        _ => null,
    };

    public static (AssociatePdu Answer, List<AcceptedContext> Accepted) Accept(AssociatePdu request, DicomListenerOptions options)
    {
        var mayStore = CallsThisEnd(request, options);
        var answers = request.Contexts.Select(proposal => Answer(proposal, mayStore)).ToList();
        var accepted = answers
            .Where(answer => answer.Result == ContextResult.Accepted)
            .Select(answer => new AcceptedContext(answer.Id, answer.AbstractSyntax, DicomTransferSyntax.FromUid(answer.TransferSyntaxes[0])))
            .ToList();

        // Only for Storage Commitment may the requestor be the provider: that is how a report arrives.
        var roles = request.Roles
            .DistinctBy(role => role.SopClassUid)
            .Where(role => accepted.Exists(context => context.SopClassUid == role.SopClassUid))
            .Select(role => role with { AsProvider = role.AsProvider && role.SopClassUid == DicomUID.StorageCommitmentPushModel });
        var acceptance = new AssociatePdu(PduType.AssociateAccept, request.CalledAeTitle, request.CallingAeTitle, answers)
        {
            MaxPduLength = (uint)options.MaxPduBytes,
            Roles = [.. roles],
        };
        return (acceptance, accepted);
    }

    private static bool CallsThisEnd(AssociatePdu request, DicomListenerOptions options) =>
        options.AcceptsCalledAeTitle?.Invoke(request.CalledAeTitle) ?? true;

    private static bool BringsReport(AssociatePdu request, DicomListenerOptions options) =>
        request.Contexts.Any(context => context.AbstractSyntax == DicomUID.StorageCommitmentPushModel)
        && options.AwaitsCommitmentReportTo?.Invoke(request.CalledAeTitle) == true;

    private static PresentationContext Answer(PresentationContext proposal, bool mayStore)
    {
        var sopClass = proposal.AbstractSyntax;
        var isCommitment = sopClass == DicomUID.StorageCommitmentPushModel;
        var isStorage = sopClass.Length is > 0 and <= MaxUidLength && !OtherServices().IsMatch(sopClass);
        var chosen = proposal.TransferSyntaxes.Where(uid => uid.Length <= MaxUidLength).Select(DicomTransferSyntax.FromUid)
            .Where(syntax => !isCommitment || syntax is { IsEncapsulated: false, IsDeflated: false })
            .MinBy(Rank);
        var isOffered = isCommitment || sopClass == DicomUID.Verification || (isStorage && mayStore);
        var result = (isOffered, chosen) switch
        {
            (false, _) => ContextResult.AbstractSyntaxNotSupported,
            (_, null) => ContextResult.TransferSyntaxesNotSupported,
            _ => ContextResult.Accepted,
        };
        return proposal with { Result = result, TransferSyntaxes = [(chosen ?? DicomTransferSyntax.ImplicitVRLittleEndian).Uid] };
    }

    /// <summary>
    /// The acceptor chooses (PS3.8 7.1.1.13). An object that this end can read can be corrected, and converted for any destination.
    /// Among equals the sender's first wins, since that is usually the one it holds the object in. Big endian is retired.
    /// </summary>
    private static int Rank(DicomTransferSyntax syntax) => syntax switch
    {
        { IsBigEndian: true } => 1,
        { IsEncapsulated: false } => 0,
        _ => ReadableLossless.Contains(syntax) ? 0 : 2,
    };

    /// <summary>
    /// The standard's services other than storage. Any class not listed may be a private or a future kind of object.
    /// </summary>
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
