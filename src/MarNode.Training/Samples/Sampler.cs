using MarNode.Correction;
using MarNode.Correction.Auto;
using MarNode.Correction.Auto.Learned;
using MarNode.Simulation;
using MarNode.Tomography;
using MarNode.Training.Pairs;

namespace MarNode.Training.Samples;

/// <summary>Takes exactly what <c>auto</c> gives to each network.</summary>
internal static class Sampler
{
    /// <summary>The first network sees no neighbours, which are much alike, so it gets only this share of a run's slices.</summary>
    private const double ShareOfRun = 0.35;

    public static SampleFile ForFirst(Pair pair, int number)
    {
        var (stack, random, file) = (pair.Stack(), new Random(2 * number), new SampleFile());
        var crops = new Crops(pair, random, file);
        foreach (var index in WithMetal(stack).Where(_ => stack.Metal.Count == 1 || random.Chance(ShareOfRun)))
        {
            using var space = new Workspace();
            using var draft = new Draft(new MetalSlice(stack.Read(index), stack.Metal[index].ToMask()), first: null);
            crops.Cut(index, draft, new NetworkInput(draft.Body, space), [(float)pair.Grid.Plane.PixelMm]);
        }

        return file;
    }

    public static SampleFile ForSecond(Pair pair, int number, Network first)
    {
        var (stack, file) = (pair.Stack(), new SampleFile());
        var crops = new Crops(pair, new Random(2 * number + 1), file);
        EachDraft(stack, WithMetal(stack), first, (index, draft, around, space) =>
        {
            var input = new RefinedInput(draft, around, space);
            crops.Cut(index, draft, input, input.SizesMm);
        });
        return file;
    }

    public static SampleFile ForThird(Pair pair, Network first, Network second)
    {
        var (stack, file) = (pair.Stack(), new SampleFile());
        var wheels = new Wheels(pair, stack, file);
        var nearMetal = Enumerable.Range(0, stack.Metal.Count).Where(index => stack.Metal.Count > 2 && new Neighbourhood(stack, index).HasMetal);
        EachDraft(stack, nearMetal, first, (index, draft, around, space) => wheels.Cut(index, draft, around, new Refinement(draft, around, second, space)));
        return file;
    }

    private static IEnumerable<int> WithMetal(CtVolume stack) => Enumerable.Range(0, stack.Metal.Count).Where(index => stack.Metal[index].PixelCount > 0);

    /// <summary>Passes over the slices on which the networks would not be used.</summary>
    private static void EachDraft(CtVolume stack, IEnumerable<int> slices, Network first, Action<int, Draft, Surroundings, Workspace> take)
    {
        var drafts = new Drafts(stack, first);
        foreach (var index in slices)
        {
            drafts.Use(index, stack.Read(index), (draft, around) =>
            {
                using var space = new Workspace();
                if (draft.Input is not null)
                {
                    take(index, draft, around, space);
                }

                return true;
            });
        }
    }
}
