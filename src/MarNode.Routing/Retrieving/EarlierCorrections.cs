using System.Text.RegularExpressions;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Routing.Routes;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Retrieving;

/// <summary>
/// The MAR series that an archive holds of a prior already. The ledger knows its own by their UIDs. Those of another
/// node are known by what their images refer to, which a new number, description or patient's name does not change.
/// </summary>
internal sealed partial class EarlierCorrections(Pull pull, List<FoundSeries> study, List<KnownCorrection> known)
{
    private static readonly DicomTag[] Marks =
        [DicomTag.SOPInstanceUID, DicomTag.DerivationDescription, DicomTag.SourceImageSequence, DicomTag.ImageComments];

    private readonly List<HeldSeries> _held = [];

    public long[] SeriesNumbers =>
        [.. study.Select(series => series.Number).OfType<int>().Select(number => (long)number)];

    /// <summary>It finds none where the archive refuses to tell.</summary>
    public static async Task<EarlierCorrections> FindAsync(
        IArchive archive, Pull pull, SeriesManifest source, List<KnownCorrection> known, CancellationToken cancellation)
    {
        var study = await UnlessRefusedAsync(new ArchiveSearch(archive).SeriesAsync(pull.StudyUid, null, cancellation));
        var earlier = new EarlierCorrections(pull, study ?? [], known);
        var others = study?.Where(series => series.SeriesUid != pull.SeriesUid && series.WhyNot is null);
        foreach (var series in others ?? [])
        {
            var own = known.Find(correction => correction.Uid == series.SeriesUid);
            var image = own?.Pipeline is null ? await OneImageAsync(archive, pull, series, cancellation) : null;
            if (own is not null || (image is not null && IsMadeFrom(image, pull, source)))
            {
                earlier._held.Add(new HeldSeries(series, own?.Pipeline ?? PipelineOf(image), own));
            }
        }

        return earlier;
    }

    /// <summary>
    /// Null unless the archive has a whole and current MAR series, by the pipeline if one is asked for.
    /// </summary>
    public string? WhyNotAgain(string? pipeline, int slices)
    {
        var same = _held.Find(held => held.Known is not { IsRetired: true }
            && (held.Series.Objects ?? slices) >= slices
            && (pipeline is null || RouteDefaults.PipelineName(pipeline) == held.Pipeline));
        if (same is null)
        {
            return null;
        }

        var made = same.Pipeline is null ? "" : $", made with {same.Pipeline}";
        return $"The series is corrected already: {pull.Destination} holds its MAR series "
            + $"{(object?)same.Series.Number ?? same.Series.SeriesUid}{made}. "
            + "For another, pull it with another pipeline, or delete that one there first.";
    }

    /// <summary>For those that the ledger does not know, so that a new MAR series is named as the next one.</summary>
    public List<DerivedName> NewNames(JobPlan plan)
    {
        var names = new DerivedNames(plan.Output.Naming, plan.Recipe.Pipeline, []);
        var sourceNumber = study.Find(series => series.SeriesUid == pull.SeriesUid)?.Number ?? 0;
        var lastOrdinal = known.Select(correction => correction.Ordinal).DefaultIfEmpty().Max();
        return
        [
            .. _held.Where(held => held.Known is null).Select((held, index) =>
            {
                var name = names.Nth(held.Series.SeriesUid, lastOrdinal + index + 1);
                return name with { NumberOffset = held.Series.Number - sourceNumber ?? name.NumberOffset };
            }),
        ];
    }

    /// <summary>Some archives strip sequences, so the source's UID in Image Comments counts too.</summary>
    private static bool IsMadeFrom(DicomDataset image, Pull pull, SeriesManifest source)
    {
        var sources = image.GetSequence(DicomTag.SourceImageSequence);
        var comments = image.GetString(DicomTag.ImageComments) ?? "";
        return Provenance.IsOwnOutput(image) && !Provenance.IsReformat(image)
            && (sources.Any(item => source.Lists(item.GetString(DicomTag.ReferencedSOPInstanceUID)))
                || comments.Contains($"({pull.SeriesUid})", StringComparison.Ordinal));
    }

    private static string? PipelineOf(DicomDataset? image) =>
        PipelineName().Match(image?.GetString(DicomTag.DerivationDescription) ?? "") is { Success: true } match
            ? match.Groups[1].Value
            : null;

    /// <summary>In two steps, since an archive may open every file that matches to find such attributes.</summary>
    private static async Task<DicomDataset?> OneImageAsync(
        IArchive archive, Pull pull, FoundSeries series, CancellationToken cancellation)
    {
        var query = Query.OfImages(pull.StudyUid, series.SeriesUid, [DicomTag.SOPInstanceUID]) with { Limit = 1 };
        if (await UnlessRefusedAsync(archive.FindAsync(query, cancellation)) is not { Matches: [var first] }
            || first.GetString(DicomTag.SOPInstanceUID) is not { } uid)
        {
            return null;
        }

        var marks = archive.FindAsync(query.With(DicomTag.SOPInstanceUID, uid) with { Returned = Marks }, cancellation);
        try
        {
            return await marks is { Matches: [var image] } ? image : null;
        }
        catch (RetrievalException)
        {
            // An archive may hang up on a key that it lacks. If it is really out of order, the fetch fails next.
            return null;
        }
    }

    /// <summary>An outage is passed on, or it would lead to a second MAR series.</summary>
    private static async Task<T?> UnlessRefusedAsync<T>(Task<T> query)
        where T : class
    {
        try
        {
            return await query;
        }
        catch (RetrievalException exception) when (exception.Kind != RetrievalFailure.Unavailable)
        {
            return null;
        }
    }

    [GeneratedRegex("metal artifact reduction: pipeline ([a-z0-9-]+)")]
    private static partial Regex PipelineName();

    private sealed record HeldSeries(FoundSeries Series, string? Pipeline, KnownCorrection? Known);
}
