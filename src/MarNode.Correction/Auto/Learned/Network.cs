using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>
/// A trained U-Net between <see cref="NetworkFeatures"/> and <see cref="NetworkBlend"/>. It may serve many threads.
/// </summary>
internal sealed class Network(byte[] weights, NetworkLayout layout) : IDisposable
{
    /// <summary>Larger images are worked through in tiles, so that memory does not grow with the matrix.</summary>
    private const int LargestSide = 576;

    /// <summary>Smaller than that, since a large image needs more memory for its physics too.</summary>
    private const int TileSide = 432;

    /// <summary>The pixels at a tile's inner edges that only give context.</summary>
    private const int Overlap = 64;

    private readonly OnnxModel _model = new(weights);
    private readonly NetworkBlend _blend = new(layout);

    /// <param name="planes">Every <see cref="Plane"/> of its layout.</param>
    /// <param name="grid">Their size, whose sides are multiples of <see cref="NetworkInput.SideStep"/>.</param>
    /// <param name="sizesMm">The size of a pixel, and the distances of any neighbours.</param>
    /// <param name="space">It holds the answer.</param>
    public NetworkOutput Run(Memory<float> planes, ImageGrid grid, float[] sizesMm, Workspace space)
    {
        // Beside a volume of rays, this is where memory peaks. A series of images stays below that size.
        WorkLoops.LimitGarbage(largeHeapBytes: 512 << 20);
        var answer = new NetworkOutput(space.TakeUnset(NetworkOutput.PlaneCount * grid.Width * grid.Height));
        if (Math.Max(grid.Width, grid.Height) <= LargestSide)
        {
            Run(planes, grid.Width, grid.Height, sizesMm, answer.Planes);
            return answer;
        }

        foreach (var (left, width, keptFromX) in Tiles(grid.Width))
        {
            foreach (var (top, height, keptFromY) in Tiles(grid.Height))
            {
                using var passing = new Workspace();
                var input = passing.Take(layout.Planes * width * height);
                var output = passing.Take(NetworkOutput.PlaneCount * width * height);
                for (var row = 0; row < layout.Planes * height; row++)
                {
                    planes.Slice(Place(row / height, left, top + row % height), width).CopyTo(input[(row * width)..]);
                }

                Run(input, width, height, sizesMm, output);
                foreach (var row in Enumerable.Range(0, NetworkOutput.PlaneCount * height).Where(row => row % height >= keptFromY))
                {
                    output.Slice(row * width + keptFromX, width - keptFromX).CopyTo(answer.Planes[Place(row / height, left + keptFromX, top + row % height)..]);
                }
            }
        }

        return answer;

        int Place(int plane, int x, int y) => (plane * grid.Height + y) * grid.Width + x;
    }

    public void Dispose() => _model.Dispose();

    private void Run(Memory<float> planes, int width, int height, float[] sizesMm, Memory<float> answer)
    {
        using var space = new Workspace();
        var cells = width * height / Cells.Pixels;
        var features = space.TakeUnset(layout.Features * width * height);
        var maps = space.TakeUnset(_blend.MapCount * cells);
        NetworkFeatures.Of(layout, planes.Span, width, features.Span);
        _model.Run(features, width / 2, height / 2, sizesMm, maps);
        _blend.Of(planes.Span, maps.Span, width, new NetworkOutput(answer));
    }

    /// <summary>Equal tiles along a side. Each overwrites the end of the one before, from the middle of what they share.</summary>
    private static IEnumerable<(int Start, int Length, int KeptFrom)> Tiles(int side)
    {
        var count = Math.Max(1, (int)Math.Ceiling((side - 2.0 * Overlap) / (TileSide - 2 * Overlap)));
        var step = (int)Math.Ceiling((side - 2.0 * Overlap) / count / NetworkInput.SideStep) * NetworkInput.SideStep;
        return Enumerable.Range(0, count).Select(tile => (tile * step, Math.Min(step + 2 * Overlap, side - tile * step), tile == 0 ? 0 : Overlap));
    }
}
