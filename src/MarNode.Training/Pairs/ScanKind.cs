namespace MarNode.Training.Pairs;

internal enum ScanKind
{
    /// <summary>One slice, scanned anew by a fan.</summary>
    Flat,

    /// <summary>A few neighbouring slices, each scanned so. One without metal then has no streaks, however near the metal is.</summary>
    Axial,

    /// <summary>A run of real slices, with the streaks of a helix added.</summary>
    Helix,
}
