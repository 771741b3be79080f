using MarNode.Tomography.ParallelBeam;

namespace MarNode.Tomography.Tests.ParallelBeam;

public class RangesTests
{
    [Fact]
    public void Merged_ranges_are_sorted_apart_and_cover_the_same()
    {
        var random = new Random(1);
        static IEnumerable<int> Covered(IEnumerable<(int Start, int End)> ranges) => ranges.SelectMany(range => Enumerable.Range(range.Start, Math.Max(range.End - range.Start, 0)));
        for (var round = 0; round < 200; round++)
        {
            List<(int Start, int End)> ranges = [.. Enumerable.Range(0, round % 12).Select(_ => random.Next(-40, 40)).Select(start => (start, start + random.Next(-2, 15)))];
            int[] expected = [.. Covered(ranges).Distinct().Order()];

            Ranges.Merge(ranges, gap: 0);

            Assert.Equal(expected, Covered(ranges));
            Assert.All(ranges.Zip(ranges.Skip(1)), pair => Assert.True(pair.First.End < pair.Second.Start));
        }
    }
}
