using MarNode.Tomography;
using MarNode.Validation.Scoring;

namespace MarNode.CommandLine.Phantoms.Evaluation.Cases;

/// <summary>The scores of one case.</summary>
/// <param name="Name">The case's name.</param>
/// <param name="Results">For each result, the means over the slices with metal.</param>
/// <param name="Findings">The share of its contrast that each finding keeps in each result.</param>
/// <param name="Picture">If it was asked for, the slice with the most metal: scan, results and truth.</param>
internal sealed record ScoredCase(string Name, Scores[] Results, IReadOnlyList<(int Result, string Kind, double Kept)> Findings, Image[] Picture)
{
    /// <summary>Null for a case without metal.</summary>
    public static ScoredCase? Of(Case of, CaseSet set, PlantedFindings? planted, bool withPicture, CancellationToken cancellation)
    {
        List<Scores[]> slices = [];
        List<(int, string, double)> findings = [];
        var (picture, mostMetal) = (Array.Empty<Image>(), 0);
        for (var index = 0; index < of.Slices.Count; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            var (scan, truth, results) = set.Read(of, index);
            if (truth.Implant.IsEmpty)
            {
                continue;
            }

            slices.Add(Array.ConvertAll(results, result => Scores.Of(truth, scan, result)));
            findings.AddRange(planted?.Rate(of, index, truth, results) ?? []);
            if (withPicture && truth.Implant.Count > mostMetal)
            {
                picture = [scan, .. results, truth.Hu];
                mostMetal = truth.Implant.Count;
            }
        }

        return slices.Count == 0 ? null : new ScoredCase(of.Name, [.. slices[0].Select((_, result) => Scores.Mean([.. slices.Select(slice => slice[result])]))], findings, picture);
    }
}
