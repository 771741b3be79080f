using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.Tests.Kernels;

public class TranspositionTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(16, 32)]
    [InlineData(3, 37)]
    [InlineData(22, 19)]
    public void Each_value_is_added_to_its_mirror_place_and_to_no_other(int width, int height)
    {
        float[] source = [.. Enumerable.Range(0, 40 * 40).Select(i => (float)i)], target = [.. Enumerable.Repeat(1f, 50 * 50)];

        Transposition.Add(source, 40, width, height, target, 50);

        Assert.All(target, (value, i) => Assert.Equal(i / 50 < width && i % 50 < height ? 1 + i % 50 * 40 + i / 50 : 1, value));
    }
}
