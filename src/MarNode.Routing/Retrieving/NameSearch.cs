using MarNode.Dicom;

namespace MarNode.Routing.Retrieving;

/// <summary>
/// One search by a patient's name. Archives differ in whether they know wildcards, and heed case, accents or the order
/// of names. So it asks in several ways, each wider than the last, and keeps what fits the name.
/// </summary>
/// <param name="archive">Is asked.</param>
/// <param name="query">The rest of the search.</param>
/// <param name="name">What was typed.</param>
internal sealed class NameSearch(IArchive archive, Query query, TypedName name)
{
    /// <summary>The most matches of one key that are looked through.</summary>
    private const int MaxCandidates = 1000;

    private const int MaxConsonantKeys = 32;

    private readonly OrderedDictionary<string, DicomDataset> _found = [];
    private bool _isPartial;

    /// <summary>The matches, and whether some may be missing because a key was too wide for the archive.</summary>
    public async Task<(QueryAnswer Answer, bool IsPartial)> RunAsync(CancellationToken cancellation)
    {
        var literalFailure = await AskAsync(name.LiteralKeys, isFuzzy: false, cancellation);
        var failure = literalFailure;
        if (archive.OffersFuzzyMatching && failure?.Kind != RetrievalFailure.Unavailable)
        {
            // A service may refuse either way of matching, as long as it has the other.
            var fuzzyFailure = await AskAsync(name.FuzzyKeys, isFuzzy: true, cancellation);
            failure = literalFailure is null && fuzzyFailure?.Kind == RetrievalFailure.Refused ? null : fuzzyFailure;
        }

        if (failure is not null && _found.Count == 0)
        {
            throw failure;
        }

        _isPartial |= failure is not null;
        if (literalFailure is null)
        {
            var wideFailure = await AskAsync(name.VowelKeys, isFuzzy: false, cancellation);
            if (wideFailure is null && _found.Count == 0)
            {
                wideFailure = await AskAsync(name.ConsonantKeys.Take(MaxConsonantKeys), isFuzzy: false, cancellation);
            }

            _isPartial |= wideFailure?.Kind == RetrievalFailure.Unavailable;
        }

        return (new QueryAnswer([.. _found.Values.Take(query.Limit)], HasMore: _found.Count > query.Limit), _isPartial);
    }

    /// <summary>
    /// Stops at the first failure, which it returns, so that a wrong password is not tried over and over.
    /// </summary>
    private async Task<RetrievalException?> AskAsync(
        IEnumerable<string> keys, bool isFuzzy, CancellationToken cancellation)
    {
        try
        {
            foreach (var key in keys.TakeWhile(_ => _found.Count <= query.Limit))
            {
                var wider = query.With(DicomTag.PatientName, key) with { IsFuzzy = isFuzzy, Limit = MaxCandidates };
                var answer = await archive.FindAsync(wider, cancellation);
                _isPartial |= answer.HasMore;
                foreach (var match in answer.Matches.Where(Fits))
                {
                    _found.TryAdd(FoundStudy.Text(match, query.UniqueKey), match);
                }
            }

            return null;
        }
        catch (RetrievalException exception)
        {
            return exception;
        }

        bool Fits(DicomDataset match) => name.Fits(FoundStudy.Text(match, DicomTag.PatientName));
    }
}
