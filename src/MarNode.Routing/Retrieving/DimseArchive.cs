using System.Security.Authentication;
using MarNode.Dicom;
using MarNode.Dicom.Network;

namespace MarNode.Routing.Retrieving;

/// <summary>Searches by C-FIND, and retrieves by C-MOVE or C-GET.</summary>
/// <param name="sender">Opens the associations.</param>
/// <param name="address">Is asked before each of them, so that a renewed certificate is taken up.</param>
internal sealed class DimseArchive(IDicomSender sender, Func<DicomDestination> address) : IArchive
{
    private const ushort MoveDestinationUnknown = 0xA801;
    private const ushort Cancelled = 0xFE00;

    /// <summary>
    /// For how many time limits Pending responses alone keep a C-MOVE alive. An archive may be fetching from tape, but
    /// some send them for ever.
    /// </summary>
    private const int MaxPendingTimeouts = 30;

    /// <summary>A scanner may put its dose report into the series of the slices, hence Secondary Capture.</summary>
    private static readonly string[] StoredClasses =
    [
        DicomUID.CTImageStorage, DicomUID.EnhancedCTImageStorage, DicomUID.LegacyConvertedEnhancedCTImageStorage,
        DicomUID.SecondaryCaptureImageStorage,
    ];

    /// <summary>Lossy syntaxes come last, for images that the archive holds in no other.</summary>
    private static readonly DicomTransferSyntax[] Syntaxes =
    [
        DicomTransferSyntax.ExplicitVRLittleEndian, DicomTransferSyntax.ImplicitVRLittleEndian, DicomTransferSyntax.JPEGLSLossless,
        DicomTransferSyntax.JPEGLosslessSV1, DicomTransferSyntax.JPEGLossless, DicomTransferSyntax.JPEG2000Lossless,
        DicomTransferSyntax.RLELossless, DicomTransferSyntax.DeflatedExplicitVRLittleEndian, DicomTransferSyntax.ExplicitVRBigEndian,
        DicomTransferSyntax.JPEGLSNearLossless, DicomTransferSyntax.JPEG2000, DicomTransferSyntax.JPEGExtended12Bit,
        DicomTransferSyntax.JPEGBaseline8Bit,
    ];

    private IDicomAssociation? _queries;

    /// <summary>The AE title that C-MOVE names. Without one, C-GET is used.</summary>
    public string? MoveDestination { get; init; }

    public string Advice => MoveDestination is null
        ? ""
        : $"Check that the destination knows the AE title {MoveDestination} with this node's address and port, or set its Retrieve to Get.";

    public bool OffersFuzzyMatching => false;

    public async Task<QueryAnswer> FindAsync(Query query, CancellationToken cancellation)
    {
        if (_queries is not { IsOpen: true })
        {
            await DisposeAsync();
            _queries = await ConnectAsync([DicomContext.Find], "C-FIND", cure: "Check its QueryAeTitle and QueryPort.", cancellation);
        }

        FindResult result;
        try
        {
            result = await _queries.FindAsync(Identifier(query), query.Limit + 1, cancellation);
        }
        catch (DicomNetworkException exception)
        {
            var cure = $"Check that the destination allows {address().CallingAeTitle} to query.";
            throw new RetrievalException(RetrievalFailure.Unavailable, $"C-FIND failed. {exception.Message} {cure}", exception);
        }

        // An archive that stops at a limit of its own reports that as a cancellation, or as a failure after the matches.
        var hasMore = result.Matches.Count > query.Limit || !result.Status.IsSuccess;
        if (result.Status.IsSuccess || result.Status.Code == Cancelled || result.Matches.Count > 0)
        {
            return new QueryAnswer([.. result.Matches.Take(query.Limit)], hasMore);
        }

        throw result.Status.IsOutOfResources
            ? new RetrievalException(
                RetrievalFailure.Unavailable,
                $"The destination answered C-FIND with {Describe(result.Status)}. It is busy, or the search is too wide for it.")
            : new RetrievalException(RetrievalFailure.Refused, $"The destination answered C-FIND with {Describe(result.Status)}.");
    }

    public async Task<RetrievalReport> RetrieveAsync(
        string studyUid, string seriesUid, IRetrievalTarget target, CancellationToken cancellation)
    {
        // An archive may allow each caller only one association.
        await DisposeAsync();
        var identifier = new DicomDataset()
            .Set(DicomTag.QueryRetrieveLevel, "SERIES")
            .Set(DicomTag.StudyInstanceUID, studyUid)
            .Set(DicomTag.SeriesInstanceUID, seriesUid);
        var service = MoveDestination is null ? "C-GET" : "C-MOVE";
        try
        {
            var result = MoveDestination is { } title
                ? await MoveAsync(identifier, title, target, cancellation)
                : await GetAsync(identifier, target, cancellation);
            return Report(result, service);
        }
        catch (DicomNetworkException exception)
        {
            throw new RetrievalException(RetrievalFailure.CutShort, $"{service} was cut short. {exception.Message}", exception);
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (_queries is { } association)
        {
            _queries = null;
            await association.DisposeAsync();
        }
    }

    private static DicomDataset Identifier(Query query)
    {
        var identifier = new DicomDataset().Set(DicomTag.QueryRetrieveLevel, query.Level.ToString().ToUpperInvariant());

        // More archives know Latin-1 than UTF-8.
        var highest = string.Concat(query.Keys.Values).DefaultIfEmpty().Max();
        if (highest > 0x7F)
        {
            identifier.Set(DicomTag.SpecificCharacterSet, highest > 0xFF ? "ISO_IR 192" : "ISO_IR 100");
        }

        foreach (var tag in query.Returned.Union(query.Keys.Keys))
        {
            if (tag == DicomTag.SourceImageSequence)
            {
                identifier.SetSequence(tag, new DicomDataset().Set(DicomTag.ReferencedSOPInstanceUID, ""));
            }
            else
            {
                identifier.Set(tag, query.Keys.GetValueOrDefault(tag, ""));
            }
        }

        return identifier;
    }

    /// <summary>These services give some codes other meanings than storage does (PS3.4 tables C.4-1 to C.4-3).</summary>
    private static string Describe(DicomStatus status)
    {
        var meaning = status.Code switch
        {
            0xA702 => "unable to send the objects",
            MoveDestinationUnknown => "move destination unknown",
            0xA900 => "identifier does not match SOP class",
            0xB000 => "some objects failed or had warnings",
            >= 0xC000 and <= 0xCFFF => "unable to process",
            Cancelled => "cancelled",
            _ => null,
        };
        var comment = status.Comment is null ? "" : $": {status.Comment}";
        return meaning is null ? $"status {status}" : $"status {status.Code:X4} ({meaning}{comment})";
    }

    private RetrievalReport Report(RetrieveResult result, string service)
    {
        var answer = $"The destination answered {service} with {Describe(result.Status)}";
        return result switch
        {
            { Status.Code: MoveDestinationUnknown } => throw new RetrievalException(RetrievalFailure.Refused, $"{answer}. {Advice}"),
            { Failed: > 0 } => new(result.Objects, $"{answer}, and failed to send {result.Failed:N0} of {result.Objects:N0}."),
            { Status.Code: 0x0000 or 0xB000 } => new(result.Objects, Trouble: null) { MayContinue = MoveDestination is not null },
            _ => new(result.Objects, $"{answer}."),
        };
    }

    private async Task<RetrieveResult> MoveAsync(
        DicomDataset identifier, string title, IRetrievalTarget target, CancellationToken cancellation)
    {
        var patience = address().Timeouts.Response;
        await using var association = await ConnectAsync([DicomContext.Move], "C-MOVE", "Set its Retrieve to Get.", cancellation);
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var signsOfLife = 0;
        var moving =
            association.MoveAsync(identifier, title, () => Interlocked.Increment(ref signsOfLife), ended.Token);
        var lifeless = UntilLifelessAsync();
        var fruitless = target.UntilSilentAsync(patience * MaxPendingTimeouts, ended.Token);
        var first = await Task.WhenAny(moving, lifeless, fruitless);
        await ended.CancelAsync();
        await Task.WhenAll(moving, lifeless, fruitless).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await first;
        var waited = first == fruitless ? patience * MaxPendingTimeouts : patience;
        return first == moving
            ? await moving
            : throw new RetrievalException(
                RetrievalFailure.CutShort, $"C-MOVE brought nothing for {waited.TotalSeconds} s.");

        async Task UntilLifelessAsync()
        {
            do
            {
                await target.UntilSilentAsync(patience, ended.Token);
            }
            while (Interlocked.Exchange(ref signsOfLife, 0) > 0);
        }
    }

    private async Task<RetrieveResult> GetAsync(DicomDataset identifier, IRetrievalTarget target, CancellationToken cancellation)
    {
        var storage = StoredClasses.SelectMany(sopClass => Syntaxes.Select(syntax => DicomContext.Retrieved(sopClass, syntax)));
        await using var association = await ConnectAsync([DicomContext.Get, .. storage], "C-GET", "Set its Retrieve to Move.", cancellation);
        return await association.GetAsync(
            identifier, target.MaxObjectBytes, (meta, dataset) => target.StoreAsync(meta, dataset, cancellation), cancellation);
    }

    /// <summary>The first context is that of the service, which the peer must accept.</summary>
    private async Task<IDicomAssociation> ConnectAsync(DicomContext[] contexts, string service, string cure, CancellationToken cancellation)
    {
        IDicomAssociation association;
        try
        {
            association = await sender.ConnectAsync(address(), contexts, cancellation);
        }
        catch (Exception exception) when (exception is DicomNetworkException or AuthenticationException)
        {
            throw new RetrievalException(RetrievalFailure.Unavailable, exception.Message, exception);
        }

        if (association.Accepts(contexts[0]))
        {
            return association;
        }

        await association.DisposeAsync();
        throw new RetrievalException(RetrievalFailure.Refused, $"The destination does not offer {service} in the Study Root model. {cure}");
    }
}
