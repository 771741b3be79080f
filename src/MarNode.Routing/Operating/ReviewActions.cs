using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Operating;

/// <summary>A reviewer's verdict on held images. It is about the correction that is named, or else about all that are held.</summary>
internal sealed class ReviewActions(ActionRunner actions)
{
    private const string NothingHeld = "This series has no such images that wait for a review.";

    /// <summary>Images that were added after the named correction stay held. A rejection is taken back only by name.</summary>
    public Task<ActionOutcome> ReleaseAsync(long seriesId, long? correction, Asker asker) =>
        actions.RunAsync(new ActionRequest("Release", asker, seriesId), session =>
        {
            if (SeriesRow.Read(session, seriesId).ReplacedBy is { } replacement)
            {
                return ActionOutcome.Refused($"This series came again under another patient or study. Use series {replacement}.");
            }

            var jobs = Chosen(session, seriesId, correction, rejectedToo: correction is not null).FindAll(job => !(job.Id > correction));
            if (jobs.Count == 0 || !jobs.TrueForAll(job => Reviews.HasAllFiles(session, job)))
            {
                return ActionOutcome.Refused(jobs.Count == 0 ? NothingHeld : "The spool no longer holds the rejected images.");
            }

            var released = jobs.SelectMany(job => Reviews.Release(session, job)).ToList();
            var objects = Plural.Of(released.DistinctBy(delivery => delivery.InstanceId).Count(), "object");
            var destinations = string.Join(", ", released.Select(delivery => delivery.Destination).Distinct());
            return ActionOutcome.Done($"Released {objects} of {Pipelines(jobs)} to {destinations}.");
        });

    public Task<ActionOutcome> RejectAsync(long seriesId, long? correction, Asker asker) =>
        actions.RunAsync(new ActionRequest("Reject", asker, seriesId), session =>
        {
            var jobs = Chosen(session, seriesId, correction, rejectedToo: false);
            jobs.ForEach(job => Reviews.Reject(session, job));
            return jobs.Count == 0
                ? ActionOutcome.Refused(NothingHeld)
                : ActionOutcome.Done($"Rejected the held images of {Pipelines(jobs)}. They are not sent.");
        });

    /// <summary>The jobs of one MAR series get one verdict.</summary>
    private static List<Job> Chosen(LedgerSession session, long seriesId, long? correction, bool rejectedToo)
    {
        var jobs = Reviews.Unreleased(session, seriesId).FindAll(job => rejectedToo || job.Review == ReviewState.Held);
        var named = session.First<long?>("SELECT mar_id FROM jobs WHERE id = @id", new { id = correction ?? 0 });
        return correction is null ? jobs : jobs.FindAll(job => job.MarId == named);
    }

    private static string Pipelines(List<Job> jobs) => string.Join(" and ", jobs.Select(job => job.Plan.Recipe.Pipeline).Distinct());
}
