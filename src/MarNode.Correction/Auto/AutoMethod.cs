using MarNode.Correction.Auto.Learned;

namespace MarNode.Correction.Auto;

/// <summary>The <see cref="LearnedMethod"/> where it applies, else the <see cref="WeightFreeMethod"/>, and a check of the result.</summary>
internal static class AutoMethod
{
    public const string WithoutNetwork = "auto Network=off";

    /// <summary>Corrects a slice from its own pixels alone.</summary>
    public static Corrected Correct(MetalSlice slice, LearnedMethod? learned)
    {
        if (learned is null || CoarseCopy.For(slice.Image.Grid) is not { } coarse)
        {
            return AtItsSize(slice, learned);
        }

        var copy = coarse.Of(slice);
        return Enlarge(slice, coarse, copy, AtItsSize(copy, learned), learned);
    }

    /// <summary>Corrects a large slice with the help of its copy's correction.</summary>
    public static Corrected Enlarge(MetalSlice large, CoarseCopy coarse, MetalSlice copy, Corrected ofCopy, LearnedMethod learned)
    {
        var fine = large.Metal.IsEmpty ? large.IfBetter(null) : AtItsSize(large, learned, draft => coarse.Guide(draft, copy, ofCopy));
        return coarse.Join(large, fine, copy, ofCopy);
    }

    public static Corrected Finish(Draft draft, Surroundings around, LearnedMethod? learned)
    {
        var source = draft.Source;
        if (!draft.HasTissue)
        {
            return new Corrected(source.Image, "unchanged: no tissue to judge streaks by") { Settings = WithoutNetwork };
        }

        var body = draft.Input is not null ? learned!.Correct(draft, around)
            : source.Metal.IsEmpty ? null
            : WeightFreeMethod.Correct(draft.Body);
        var corrected = source.IfBetter(body is { } some ? draft.Paste(some) : default(Corrected?));
        return draft.Unfamiliar is { } reason
            ? corrected with { Action = $"{corrected.Action} (without the network: {reason})", Settings = WithoutNetwork }
            : corrected;
    }

    private static Corrected AtItsSize(MetalSlice slice, LearnedMethod? learned, Action<Draft>? guide = null)
    {
        using var draft = new Draft(slice, learned?.First);
        guide?.Invoke(draft);
        return Finish(draft, Surroundings.None(slice.Metal), learned);
    }
}
