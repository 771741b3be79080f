using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Correcting;

internal static class JobObstacles
{
    /// <summary>The job's result, if there is nothing to correct or the derived series could not be whole.</summary>
    public static CorrectionResult? Find(Job job, JobSources sources, Spool spool)
    {
        var slices = sources.Objects.FindAll(source => source.IsSlice);
        if (slices.DistinctBy(slice => slice.SopUid).Count() < slices.Count)
        {
            return new(
                CorrectionState.NotCorrected,
                "different slices have the same SOP Instance UID, so a PACS keeps only one of them; give each its own, in a new series");
        }

        var owed = sources.Owed;
        if (owed.Count == 0)
        {
            return sources.Derived.Count > 0
                ? new(CorrectionState.Corrected, "every slice has been corrected in this way before")
                : new(CorrectionState.NotCorrected, "the spool holds no image of it that can be corrected");
        }

        if (sources.LeftBehind > 0 && job.RequestedBy is null)
        {
            return new(
                CorrectionState.NotCorrected,
                $"{sources.LeftBehind} of its slices are under another patient or study, and have not come again; "
                + "send the rest, or press Correct again if this is all");
        }

        if (owed.Exists(source => source.File is null))
        {
            return new(CorrectionState.NotCorrected, "some of its slices have left the spool; send the whole series again");
        }

        var damaged = owed.Count(source => spool.Check(source) == FileCondition.Damaged);
        return damaged == 0 ? null : new(CorrectionState.Failed, $"{damaged} of its files are damaged in the spool; send the series again");
    }
}
