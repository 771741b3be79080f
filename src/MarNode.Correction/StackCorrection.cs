namespace MarNode.Correction;

/// <summary>
/// A pipeline at work on one stack. It may serve many threads, and no result depends on which other slices are asked
/// for. Asking in the stack's order is quickest.
/// </summary>
public class StackCorrection
{
    private readonly ImagePipeline _pipeline;

    internal StackCorrection(ImagePipeline pipeline, CtVolume stack) => (_pipeline, Stack) = (pipeline, stack);

    public CtVolume Stack { get; }

    /// <summary>Whether the slice may change. Any other comes back as it is.</summary>
    public virtual bool WorksOn(int index) => Stack.Metal[index].PixelCount > 0;

    /// <summary>The slices whose pixels, metal and positions the result depends on.</summary>
    public virtual (int First, int Last) ContextOf(int index) => (index, index);

    /// <summary>Whether further slices beyond the stack's ends would leave the result as it is.</summary>
    public virtual bool IsSettled(int index) => true;

    /// <param name="index">Its place in the stack.</param>
    /// <param name="slice">Its pixels, which the caller has read anyway.</param>
    public virtual SliceCorrection Correct(int index, CtSlice slice) => _pipeline.Correct(slice, Stack.Metal[index]);
}
