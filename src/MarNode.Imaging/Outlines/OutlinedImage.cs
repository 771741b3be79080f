namespace MarNode.Imaging.Outlines;

/// <summary>One image of a corrected series, as its outlines refer to it.</summary>
/// <param name="SopInstanceUid">That of the corrected image.</param>
/// <param name="Stack">The stack within the series, counted from 1.</param>
/// <param name="PositionMm">The distance along the slice's normal.</param>
/// <param name="Outline">Null without metal.</param>
public sealed record OutlinedImage(string SopInstanceUid, int Stack, double PositionMm, SliceOutline? Outline);
