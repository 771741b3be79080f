namespace MarNode.Correction.Auto;

/// <summary>One run of the <see cref="RaySolver"/>.</summary>
/// <param name="Trust">How firmly the rays with the longest path through metal are held to the hardening model. Shorter paths are held more firmly.</param>
/// <param name="Iterations">Each costs one projection and one reconstruction of the trace.</param>
/// <param name="Penalty">The cost of edges.</param>
/// <param name="EdgeHu">Steps above this count as edges.</param>
/// <param name="FirstEdgeHu">The same at the start, from which it falls: strong streaks must not pass for edges before they are weakened.</param>
/// <param name="LevelWeight">The pull toward the <see cref="TissueLevel"/>.</param>
internal sealed record Pass(float Trust, int Iterations, EdgePenalty Penalty, float EdgeHu, float FirstEdgeHu, float LevelWeight)
{
    public float EdgeAt(int iteration) => EdgeHu * MathF.Pow(FirstEdgeHu / EdgeHu, Math.Max(0, 1 - iteration / (0.7f * Iterations)));
}
