using MarNode.Correction.Auto.Learned;

namespace MarNode.Correction.Auto;

/// <summary><c>auto</c> with its networks on a stack: each slice with metal in its <see cref="Neighbourhood"/> is corrected.</summary>
internal sealed class AutoCorrection : StackCorrection
{
    private readonly LearnedMethod? _method;
    private readonly CoarseCopy? _coarse;
    private readonly Drafts? _drafts;

    public AutoCorrection(ImagePipeline pipeline, CtVolume stack, LearnedMethod? method)
        : base(pipeline, stack)
    {
        (_method, _coarse) = (method, CoarseCopy.For(stack.Grid));
        _drafts = method is null ? null : new Drafts(_coarse?.Of(stack) ?? stack, method.First);
    }

    public override bool WorksOn(int index) => new Neighbourhood(Stack, index).HasMetal;

    public override (int First, int Last) ContextOf(int index)
    {
        var around = new Neighbourhood(Stack, index);
        return (around.First, around.Last);
    }

    public override bool IsSettled(int index) => Array.TrueForAll(new Neighbourhood(Stack, index).Slices, other => other is not null);

    public override SliceCorrection Correct(int index, CtSlice slice)
    {
        if (!WorksOn(index))
        {
            return base.Correct(index, slice);
        }

        var (source, corrected) = Tissue(index, slice);
        return source.PutMetalBack(corrected, "auto");
    }

    /// <summary>A slice before its metal is put back. Only the copies of large images see their neighbours, which keeps the memory and the time low.</summary>
    public (MetalSlice Source, Corrected Result) Tissue(int index, CtSlice slice)
    {
        var large = new MetalSlice(slice, Stack.Metal[index].ToMask());
        if (_drafts is null)
        {
            return (large, AutoMethod.Correct(large, learned: null));
        }

        var (source, result) =
            _drafts.Use(index, _coarse?.Of(slice) ?? slice, (draft, around) => (draft.Source, AutoMethod.Finish(draft, around, _method)));
        return _coarse is null ? (source, result) : (large, AutoMethod.Enlarge(large, _coarse, source, result, _method!));
    }
}
