using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Operating;

/// <summary>A reviewer's verdict on held images. It is about the correction that is named, or else about all that are held.</summary>
internal sealed class ReviewActions(NodeContext node)
{
    private const string NothingHeld = "This series has no such images that wait for a review.";

    /// <summary>Images that were added after the named correction stay held. A rejection is taken back only by name.</summary>
    public Task<ActionOutcome> ReleaseAsync(long seriesId, long? correction, string actor) =>
        new Audit("Release", actor, seriesId).RunAsync(node, session =>
        {
            if (SeriesRow.Read(session, seriesId).ReplacedBy is { } replacement)
            {
                return ActionOutcome.Refused($"This series came again under another patient or study. Reject it, and use series {replacement}.");
            }

            var jobs = Chosen(session, seriesId, correction, rejectedToo: correction is not null).FindAll(job => !(job.Id > correction));
            if (jobs.Count == 0 || !jobs.TrueForAll(job => Reviews.HasAllFiles(session, job)))
            {
                return ActionOutcome.Refused(jobs.Count == 0 ? NothingHeld : "The spool no longer holds the rejected images.");
            }

            var objects = jobs.Sum(job => Reviews.Release(session, job));
            var destinations = jobs.SelectMany(job => job.Plan.Destinations).Distinct();
            return ActionOutcome.Done($"Released {Plural.Of(objects, "object")} of {Pipelines(jobs)} to {string.Join(", ", destinations)}.");
        });

    public Task<ActionOutcome> RejectAsync(long seriesId, long? correction, string actor) =>
        new Audit("Reject", actor, seriesId).RunAsync(node, session =>
        {
            var jobs = Chosen(session, seriesId, correction, rejectedToo: false);
            jobs.ForEach(job => Reviews.Reject(session, job));
            return jobs.Count == 0
                ? ActionOutcome.Refused(NothingHeld)
                : ActionOutcome.Done($"Rejected the held images of {Pipelines(jobs)}. They are not sent.");
        });

    /// <summary>The jobs that share a recipe make one derived series, and get one verdict.</summary>
    private static List<Job> Chosen(LedgerSession session, long seriesId, long? correction, bool rejectedToo)
    {
        var jobs = Reviews.Unreleased(session, seriesId).Where(row => rejectedToo || row.State == ReviewState.Held).Select(row => row.Job).ToList();
        var named = jobs.Find(job => job.Id == correction);
        return correction is null ? jobs : jobs.FindAll(job => job.Recipe == named?.Recipe);
    }

    private static string Pipelines(List<Job> jobs) => string.Join(" and ", jobs.Select(job => job.Plan.Recipe.Pipeline).Distinct());
}
