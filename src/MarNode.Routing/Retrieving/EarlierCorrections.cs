using MarNode.Routing.Routes;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Retrieving;

/// <summary>Finds the MAR series that an archive holds of a prior already. Another node may have made them, or an earlier release.</summary>
internal static class EarlierCorrections
{
    private const int MostOrdinals = 20;

    /// <summary>They are known by their numbers and descriptions. An archive that does not list the study has none.</summary>
    public static async Task<List<DerivedName>> FindAsync(IArchive archive, Pull pull, JobPlan plan, CancellationToken cancellation)
    {
        List<FoundSeries> study;
        try
        {
            study = await new ArchiveSearch(archive).SeriesAsync(pull.StudyUid, null, cancellation);
        }
        catch (RetrievalException)
        {
            return [];
        }

        var naming = plan.Output.Naming;
        var names = new DerivedNames(naming, plan.Recipe.Pipeline, []);
        long? sourceNumber = study.Find(series => series.SeriesUid == pull.SeriesUid)?.Number;
        return
        [
            .. from series in study
               where series.Description == "" || series.Description.Contains(naming.Suffix, StringComparison.Ordinal)
               from ordinal in Enumerable.Range(1, MostOrdinals)
               where series.Number == (sourceNumber ?? 0) + ordinal * naming.NumberOffset
               select names.Nth(series.SeriesUid, ordinal),
        ];
    }
}
