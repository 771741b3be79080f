using MarNode.Routing.Routes;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Retrieving;

/// <summary>Finds the MAR series that an archive holds of a prior already. Another node may have made them, or an earlier release.</summary>
internal static class EarlierCorrections
{
    private const int MostOrdinals = 20;

    /// <summary>Empty if the archive does not list the study.</summary>
    public static async Task<List<FoundSeries>> ListStudyAsync(IArchive archive, Pull pull, CancellationToken cancellation)
    {
        try
        {
            return await new ArchiveSearch(archive).SeriesAsync(pull.StudyUid, null, cancellation);
        }
        catch (RetrievalException)
        {
            return [];
        }
    }

    /// <summary>They are known by their numbers and descriptions.</summary>
    public static List<DerivedName> Find(List<FoundSeries> study, Pull pull, JobPlan plan)
    {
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
