using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>
/// Finds the streaks that still radiate from the metal. Those of a helix differ on its two sides, so no error of a ray
/// explains them, and they are too faint and too long for a network that sees pixels. It may serve many threads.
/// </summary>
internal sealed class SpokeNetwork(byte[] weights) : IDisposable
{
    private readonly OnnxModel _model = new(weights);

    /// <summary>It needs a far neighbour: in a shorter stack, a helix's streaks cannot be told from anatomy.</summary>
    public static bool Serves(Surroundings around) => (around.Neighbours[0] ?? around.Neighbours[^1]) is not null;

    /// <summary>Adds the streaks to an image of the input's size.</summary>
    public void Draw(SpokeInput input, Span<float> streaksHu)
    {
        using var space = new Workspace();
        var (planes, cells) = (space.TakeUnset(SpokeInput.Planes * PolarGrid.Cells), space.TakeUnset(PolarGrid.Cells));
        foreach (var hub in input.Hubs)
        {
            input.Around(hub, planes.Span);
            _model.Run(planes, PolarGrid.Angles, PolarGrid.Rings, input.SizesMm, cells);
            if (TensorPrimitives.IsFiniteAll<float>(cells.Span))
            {
                hub.Cells.Draw(cells.Span, hub.Shares.Span, streaksHu);
            }
        }
    }

    public void Dispose() => _model.Dispose();
}
