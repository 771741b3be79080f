using MarNode.Correction;
using MarNode.Correction.Auto;
using MarNode.Correction.Auto.Learned;
using MarNode.Simulation;
using MarNode.Tomography;
using MarNode.Training.Pairs;

namespace MarNode.Training.Samples;

/// <summary>Takes exactly what <c>auto</c> gives to the network that follows those at hand.</summary>
internal sealed class Sampler(Network? first, Network? second)
{
    /// <summary>The first network sees no neighbours, which are much alike, so it gets only this share of a run's slices.</summary>
    private const double ShareOfRun = 0.5;

    public SampleFile Sample(Pair pair, int number)
    {
        var (stack, random, file) = (pair.Stack(), new Random(2 * number + (first is null ? 0 : 1)), new SampleFile());
        var crops = new Crops(pair, random, file);
        var drafts = first is null ? null : new Drafts(stack, first);
        for (var index = 0; index < stack.Metal.Count; index++)
        {
            using var space = new Workspace();
            var (slice, metal) = (stack.Read(index), stack.Metal[index]);
            if (drafts is null && metal.PixelCount > 0 && (stack.Metal.Count == 1 || random.Chance(ShareOfRun)))
            {
                using var draft = new Draft(new MetalSlice(slice, metal.ToMask()), first: null);
                crops.Cut(index, draft, new NetworkInput(draft.Body, space), [(float)pair.Grid.Plane.PixelMm]);
            }
            else if (second is null ? metal.PixelCount > 0 : new Neighbourhood(stack, index).HasMetal)
            {
                drafts?.Use(index, slice, (draft, around) => draft.Input is not null && Take(index, draft, around, space));
            }
        }

        return file;

        bool Take(int index, Draft draft, Surroundings around, Workspace space)
        {
            if (second is null)
            {
                var input = new RefinedInput(draft, around, space);
                crops.Cut(index, draft, input, input.SizesMm);
            }
            else if (!around.IsEmpty)
            {
                Wheels.Cut(pair, index, draft, around, new Refinement(draft, around, second, space), file);
            }

            return true;
        }
    }
}
