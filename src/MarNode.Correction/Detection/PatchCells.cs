namespace MarNode.Correction.Detection;

/// <summary>
/// The patches of a slice by the square cells that their boxes touch, so that a patch is compared with few others.
/// Those of one cell are all within <paramref name="reach"/> pixels of each other.
/// </summary>
internal sealed class PatchCells(IEnumerable<(int Number, Candidate Patch)> patches, double reach)
{
    private readonly ILookup<(int, int), (int Number, Candidate Patch)> _cells = patches
        .SelectMany(one => one.Patch.Cells(SideFor(reach), margin: 0), (one, cell) => (one, cell))
        .ToLookup(entry => entry.cell, entry => entry.one);

    public IEnumerable<IEnumerable<(int Number, Candidate Patch)>> All => _cells;

    /// <summary>The cells that hold whatever is within reach of a patch. None is empty.</summary>
    public IEnumerable<IEnumerable<(int Number, Candidate Patch)>> Around(Candidate patch) =>
        patch.Cells(SideFor(reach), margin: (int)reach + 1).Where(_cells.Contains).Select(cell => _cells[cell]);

    public bool HasAnyNear(Candidate patch) => Around(patch).Any(cell => cell.Any(other => other.Patch.IsNear(patch, reach)));

    private static int SideFor(double reach) => Math.Max((int)reach, 1);
}
