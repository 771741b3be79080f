namespace MarNode.Correction.Auto;

/// <summary>One run of the <see cref="RaySolver"/>.</summary>
/// <param name="Trust">
/// How firmly the rays with the longest path through metal are held to the hardening model; shorter paths are held more firmly.
/// More keeps the anatomy that those rays saw, and less removes more streaks.
/// </param>
/// <param name="Iterations">Each costs one projection and one reconstruction of the trace.</param>
/// <param name="Penalty">The cost of edges.</param>
/// <param name="EdgeHu">Steps above this count as edges.</param>
/// <param name="FirstEdgeHu">The same at the start, from which it falls: strong streaks must not pass for edges before they are weakened.</param>
/// <param name="LevelWeight">The pull toward the <see cref="TissueLevel"/>.</param>
internal sealed record SolverPass(float Trust, int Iterations, EdgePenalty Penalty, float EdgeHu, float FirstEdgeHu, float LevelWeight)
{
    /// <summary>Holds rays firmly, so that it removes noise streaks and little anatomy.</summary>
    public static SolverPass Mend { get; } = new(Trust: 5e-3f, Iterations: 6, EdgePenalty.Linear, EdgeHu: 10, FirstEdgeHu: 10, LevelWeight: 0);

    /// <summary>Frees the rays, and takes out the strongest bands first.</summary>
    public static SolverPass Probe { get; } = new(Trust: 1e-5f, Iterations: 3, EdgePenalty.Linear, EdgeHu: 200, FirstEdgeHu: 1000, LevelWeight: 0.05f);

    public static SolverPass Replace { get; } = Probe with { Iterations = 4, EdgeHu = 10, FirstEdgeHu = 100 };

    /// <summary>Gives back the edges that <see cref="Replace"/> wore down.</summary>
    public static SolverPass RestoreEdges { get; } =
        new(Trust: 1.7e-4f, Iterations: 6, EdgePenalty.Logarithmic, EdgeHu: 20, FirstEdgeHu: 50, LevelWeight: 0.015f);

    /// <summary>Removes the broad glow around dense metal, which has too little slope for the other passes to see.</summary>
    public static SolverPass Level { get; } = RestoreEdges with { Trust = 4e-5f, Iterations = 10, FirstEdgeHu = 20, LevelWeight = 0.05f };

    /// <summary>Fits the rays to the network's image. That holds the anatomy, so the rays can be nearly free.</summary>
    public static SolverPass FollowPrior { get; } = new(Trust: 1e-6f, Iterations: 5, EdgePenalty.Linear, EdgeHu: 8, FirstEdgeHu: 8, LevelWeight: 0.05f);

    /// <summary>Fits them to the neighbouring slices, whose anatomy differs a little.</summary>
    public static SolverPass FollowNeighbours { get; } = FollowPrior with { Trust = 1e-5f, Iterations = 4 };

    /// <summary>For a slice whose metal all lies in others. Its streaks are mild, and only its own edges can be gone by.</summary>
    public static SolverPass PastTheEnd { get; } = RestoreEdges with { Iterations = 4, FirstEdgeHu = 20 };

    public float EdgeAt(int iteration) => EdgeHu * MathF.Pow(FirstEdgeHu / EdgeHu, Math.Max(0, 1 - iteration / (0.7f * Iterations)));
}
