using System.Collections.Concurrent;
using MarNode.Dashboard.Api;
using MarNode.Imaging.Pictures;
using MarNode.Imaging.Sources;
using MarNode.Tomography;

namespace MarNode.Tests.Dashboard.Api;

public sealed class ReconstructedSlicesTests
{
    [Fact]
    public async Task The_slices_beside_one_that_was_seen_are_made_unasked_and_none_is_made_twice()
    {
        const int count = 5;
        ConcurrentQueue<int> made = [];
        using var slices = new ReconstructedSlices((_, frame) =>
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThan(frame, count);
            made.Enqueue(frame);
            return new ViewedSlice(new Image(new ImageGrid(1, 1, 1), [frame]), new SlicePlane(1, 1, 1, 1, 1), null);
        });

        slices.Read("scan", 2);
        await Loopback.UntilAsync(() => Task.FromResult(made.Count >= count), "the other slices");

        Assert.Equal(
            [1f, 2, 3, 4, 5], Enumerable.Range(1, count).Select(frame => slices.Read("scan", frame).Hu.Pixels[0]));
        Assert.Equal([2, 3, 1, 4, 5], made);
        Assert.Throws<ArgumentOutOfRangeException>(() => slices.Read("scan", count + 1));
    }
}
