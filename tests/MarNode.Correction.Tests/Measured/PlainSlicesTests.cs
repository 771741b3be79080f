using MarNode.Correction.Measured;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;

namespace MarNode.Correction.Tests.Measured;

public class PlainSlicesTests
{
    [Theory]
    [InlineData("Cone")]
    [InlineData("Helix")]
    public void Slices_that_were_let_go_come_back_the_same_in_any_order(string trajectory)
    {
        const int count = 40;
        var volume = new SimulatedVolume(Phantom.Hip, Enum.Parse<Trajectory>(trajectory), matrix: 32, count, spacingMm: 2, rows: 8);
        var cone = volume.Cone;
        var slices = new PlainSlices(
            (view, row, into) => volume.Values.AsSpan((view * cone.Rows + row) * cone.Channels, into.Length).CopyTo(into),
            volume.Protocol.CreateProjector())
        {
            ReleasedFromVoxels = 0,
        };
        var held = Enumerable.Range(0, count).Select(slices.Read).ToArray();
        var range = held.Max(slice => slice.Hu.Pixels.Max() - slice.Hu.Pixels.Min());

        slices.Release();

        Assert.All([0, 15, 16, 39, 3, 31, 32], index =>
        {
            Assert.NotSame(held[index], slices.Read(index));
            Assert.InRange((slices.Read(index).Hu - held[index].Hu).Pixels.Max(Math.Abs), 0, 1e-3 * range);
        });
    }
}
