using System.Numerics.Tensors;
using MarNode.Correction;
using MarNode.Correction.Auto;
using MarNode.Correction.Auto.Learned;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MarNode.Training.Pairs;

namespace MarNode.Training.Samples;

/// <summary>
/// The rings around each hub of a slice: the third network's planes, the truth of the slice and of its neighbours, the
/// error that is left, and how much that counts. The facts are the RMS error of the scan, whether it has metal, and the network's sizes.
/// </summary>
internal sealed class Wheels(Pair pair, CtVolume stack, SampleFile file)
{
    /// <summary>Against 1 for the body. Errors at the rim are far larger than any others.</summary>
    private const float AirWeight = 0.1f, NearWeight = 2, RimWeight = 0.3f;

    /// <summary>Findings are rare, so the least error would come from fading them.</summary>
    private const float FindingFactor = 6;

    private readonly Lazy<Image>[] _truths = [.. pair.Scans.TruthHu.Slices.Select(hu => new Lazy<Image>(() => Attenuation.FromHu(SliceAnswer.Stored(hu))))];

    public void Cut(int slice, Draft draft, Surroundings around, Refinement refined)
    {
        var answer = new SliceAnswer(pair, slice, draft);
        if (answer.Scored.IsEmpty || around.IsEmpty)
        {
            return;
        }

        using var space = new Workspace();
        var input = new SpokeInput(draft, around, refined, space);
        var truths = new Neighbourhood(stack, slice).Slices.Prepend(slice).Select(other => draft.Window.Cut(_truths[other ?? slice].Value)).ToArray();
        var (error, weights) = (refined.Tissue - truths[0], Weights(answer, draft.Body.Padding));
        var product = space.TakeUnset(error.Pixels.Length).Span;
        foreach (var hub in input.Hubs)
        {
            var planes = new float[(SpokeInput.Planes + truths.Length + 2) * PolarGrid.Cells];
            Span<float> Cells(int plane) => planes.AsSpan((SpokeInput.Planes + plane) * PolarGrid.Cells, PolarGrid.Cells);
            input.Around(hub, planes);
            for (var k = 0; k < truths.Length; k++)
            {
                hub.Cells.Average(truths[k].Pixels, Cells(k));
                TensorPrimitives.Subtract(Cells(k), Attenuation.Water, Cells(k));
            }

            Span<float> mean = Cells(truths.Length), weight = Cells(truths.Length + 1);
            TensorPrimitives.Multiply(weights.Pixels, hub.Shares.Span, product);
            hub.Cells.Average(product, weight);
            TensorPrimitives.Multiply(product, error.Pixels, product);
            hub.Cells.Average(product, mean);
            for (var i = 0; i < mean.Length; i++)
            {
                mean[i] = weight[i] > 0 ? mean[i] / weight[i] : 0;
            }

            file.Add(planes, [answer.ScanErrorHu(answer.Scored), draft.Source.Metal.IsEmpty ? 0 : 1, .. input.SizesMm]);
        }
    }

    private static Image Weights(SliceAnswer answer, Mask padding)
    {
        var weights = new Image(answer.TruthHu.Grid);
        weights.Fill(answer.Body.Dilate(8), AirWeight);
        weights.Fill(answer.Body, 1);
        weights.Fill(answer.Near.And(answer.Body), NearWeight);
        weights.Fill(answer.Rim, RimWeight);
        answer.Findings.Indices().ForEach(index => weights.Pixels[index] *= FindingFactor);
        weights.Fill(answer.Metal.AtLeast(0.1f).Or(padding), 0);
        return weights;
    }
}
