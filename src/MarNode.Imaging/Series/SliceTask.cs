using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Imaging.Sources;

namespace MarNode.Imaging.Series;

/// <summary>A slice of a series, and its place in the correction of its stack.</summary>
internal sealed record SliceTask(SourceSlice Source, StackCorrection Stack, int Index)
{
    public bool IsWorkedOn { get; } = Stack.WorksOn(Index);

    /// <summary>Stack after stack, each in its order.</summary>
    public static SliceTask[] Of(IEnumerable<(IReadOnlyList<SourceSlice> Sources, StackMetal Metal)> stacks, ImagePipeline pipeline) =>
    [
        .. from stack in stacks
           let correction = pipeline.Begin(new CtVolume(
               [.. stack.Sources.Select(slice => slice.PositionMm)], stack.Metal.Slices, index => stack.Sources[index].ReadPixels()))
           from source in stack.Sources.Index()
           select new SliceTask(source.Item, correction, source.Index),
    ];

    public SliceCorrection Correct(CtSlice pixels) => Stack.Correct(Index, pixels);
}
