namespace MarNode.Correction.Measured;

/// <summary>The directions in which stored projections run backwards.</summary>
[Flags]
internal enum Reversals
{
    None = 0,

    /// <summary>A slice's whole turn, from the same first view.</summary>
    Views = 1,

    Channels = 2,
    Rows = 4,
}
