namespace MarNode.Imaging.Sources;

/// <summary>What an image that cannot be corrected means for the rest of its series.</summary>
internal enum ExclusionKind
{
    /// <summary>A localizer, a dose report or the like. The corrected series is whole without it.</summary>
    NotASlice,

    /// <summary>A sound slice that must be left alone, such as an iodine map. It may be the only one at its position.</summary>
    OtherContent,

    /// <summary>A slice whose header lacks something, or passes a limit. The corrected series would lack it.</summary>
    Defect,
}

/// <summary>Why an image is not corrected.</summary>
/// <param name="Kind">What that means for its series.</param>
/// <param name="Reason">A phrase that holds no patient data.</param>
internal sealed record Exclusion(ExclusionKind Kind, string Reason)
{
    public static Exclusion NotASlice(string reason) => new(ExclusionKind.NotASlice, reason);

    public static Exclusion OtherContent(string reason) => new(ExclusionKind.OtherContent, reason);

    public static Exclusion Defect(string reason) => new(ExclusionKind.Defect, reason);
}
