namespace MarNode.Correction.Auto;

/// <summary>How the cost of a step between pixels grows with its height.</summary>
internal enum EdgePenalty
{
    /// <summary>Total variation. It has one minimum, so it removes strong streaks from any start, but it also gains by erasing edges.</summary>
    Linear,

    /// <summary>A high edge costs hardly more than a lower one, so anatomy is left alone, and so is a streak that is still strong.</summary>
    Logarithmic,
}
