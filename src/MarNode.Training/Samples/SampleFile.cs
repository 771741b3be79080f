using MarNode.Correction;
using MarNode.Correction.Auto;
using MarNode.Correction.Auto.Learned;
using MarNode.Simulation;
using MarNode.Tomography;
using MarNode.Training.Pairs;

namespace MarNode.Training.Samples;

/// <summary>A pair as the trainer reads it: <see cref="Crops"/> of exactly what <c>auto</c> gives a network.</summary>
internal static class SampleFile
{
    /// <summary>The first network sees no neighbours, which are much alike, so it gets only this share of a run's slices.</summary>
    private const double ShareOfRun = 0.5;

    /// <summary>Writes NAME.npy, and the crops' facts as facts/NAME.npy. Given the first network, they are for the second.</summary>
    public static void Save(Pair pair, int number, string pathWithoutEnding, Network? first)
    {
        var (stack, random) = (pair.Stack(), new Random(2 * number + (first is null ? 0 : 1)));
        var crops = new Crops(pair, random);
        var drafts = first is null ? null : new Drafts(stack, first);
        for (var index = 0; index < stack.Metal.Count; index++)
        {
            using var space = new Workspace();
            var (slice, metal) = (stack.Read(index), stack.Metal[index]);
            if (drafts is not null && new Neighbourhood(stack, index).HasMetal)
            {
                drafts.Use(index, slice, (draft, around) => draft.Input is not null
                    && new RefinedInput(draft, around, space) is var input
                    && crops.Cut(index, draft, input, input.SizesMm));
            }
            else if (drafts is null && metal.PixelCount > 0 && (stack.Metal.Count == 1 || random.Chance(ShareOfRun)))
            {
                using var draft = new Draft(new MetalSlice(slice, metal.ToMask()), first: null);
                crops.Cut(index, draft, new NetworkInput(draft.Body, space), [(float)pair.Grid.Plane.PixelMm]);
            }
        }

        var folder = Directory.CreateDirectory(Path.Combine(Path.GetDirectoryName(pathWithoutEnding)!, "facts"));
        var name = Path.GetFileName(pathWithoutEnding) + ".npy";
        NpyFile.Save(Path.Combine(folder.FullName, name), crops.Facts);
        NpyFile.Save(pathWithoutEnding + ".npy", crops.Planes);
    }
}
