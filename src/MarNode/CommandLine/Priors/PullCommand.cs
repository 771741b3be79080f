using System.CommandLine;
using MarNode.CommandLine.Images;
using MarNode.Dashboard.Parts;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Retrieving;

namespace MarNode.CommandLine.Priors;

internal static class PullCommand
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(500);

    public static Command Create()
    {
        var source = new Argument<string>("DESTINATION") { Description = "A destination of the running node, by its name." };
        var accession = new Option<string>("--accession") { Description = "The study's accession number.", HelpName = "NUMBER" };
        var study = new Option<string>("--study") { Description = "The study's UID.", HelpName = "UID" };
        var series = new Option<string>("--series") { Description = "The UID of one series.", HelpName = "UID" };
        var pipeline = new Option<string>("--pipeline") { Description = "By default that of the route which fits the series, or else auto.", HelpName = "NAME" };
        var noWait = new Option<bool>("--no-wait") { Description = "End as soon as the node has taken the request." };
        var command = new Command("pull", "Have the running node fetch a study or series from a PACS, correct it and send the result back.")
        {
            source, accession, study, series, pipeline, noWait,
        };
        var node = new NodeOptions(command);
        command.SetAction(async (parsed, cancellation) =>
        {
            var destination = parsed.GetRequiredValue(source);
            var request = new PullRequest
            {
                AccessionNumber = parsed.GetValue(accession),
                StudyUid = parsed.GetValue(study),
                SeriesUid = parsed.GetValue(series),
                Pipeline = parsed.GetValue(pipeline),
            };
            Check(destination, request);
            using var client = node.Connect(parsed);
            var queued = await client.PostAsync<Queued>(destination, "pull", request, cancellation);
            Console.WriteLine(Terminal.Printable(queued.Message));
            if (!parsed.GetValue(noWait))
            {
                await FollowAsync(client, queued.Pulls, cancellation);
            }
        });
        return command;
    }

    private static void Check(string destination, PullRequest request)
    {
        var problem = request switch
        {
            _ when destination.Contains('@', StringComparison.Ordinal) =>
                "The node does the pulling, so name the PACS as its configuration does under Destinations, such as pacs.",
            { AccessionNumber: null, StudyUid: null, SeriesUid: null } => "Give --accession, --study or --series.",
            _ => request.Problem(),
        };
        if (problem is not null)
        {
            throw CommandException.Usage(problem);
        }
    }

    /// <summary>Prints each step of each pull. The node carries on if the command is interrupted.</summary>
    private static async Task FollowAsync(NodeClient client, IReadOnlyList<long> ids, CancellationToken cancellation)
    {
        Dictionary<long, Progress> latest = [];
        while (ids.Where(id => latest.GetValueOrDefault(id) is not { HasEnded: true }).ToList() is { Count: > 0 } open)
        {
            await Task.Delay(PollInterval, cancellation);
            foreach (var id in open)
            {
                var pull = await client.GetAsync<PullSummary>($"pulls/{id}", cancellation);
                var progress = ProgressOf(pull.Story);
                if (progress.Text is not null && progress.Text != latest.GetValueOrDefault(id)?.Text)
                {
                    Console.WriteLine(Terminal.Printable($"Pull {id}{(pull.Description == "" ? "" : $", {pull.Description}")}: {progress.Text}"));
                }

                latest[id] = progress;
            }
        }

        if (latest.Values.Count(progress => progress.HasFailed) is > 0 and var failed)
        {
            throw CommandException.Failure($"{failed} of {ids.Count} series failed.");
        }
    }

    /// <summary>A review may take days, so the command does not wait for it.</summary>
    private static Progress ProgressOf(PullStory story) => new(
        Wording.Sentence(story.Detail),
        HasEnded: story.Stage is not (
            PullStage.Waiting or PullStage.Fetching or PullStage.Correcting or PullStage.Delivering),
        HasFailed: story.Stage is PullStage.Failed or PullStage.Cancelled or PullStage.NotDelivered
            or PullStage.Outdated);

    private sealed record Queued(string Message, IReadOnlyList<long> Pulls);

    private sealed record Progress(string? Text, bool HasEnded, bool HasFailed);
}
