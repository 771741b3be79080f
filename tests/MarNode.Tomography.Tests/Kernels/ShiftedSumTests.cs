using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.Tests.Kernels;

public class ShiftedSumTests
{
    [Theory]
    [InlineData(-1)]
    [InlineData(9)]
    public void A_tap_that_reaches_outside_the_source_is_refused(int offset) =>
        Assert.Throws<ArgumentOutOfRangeException>(() => ShiftedSum.Add(new float[32], new float[40], [new Tap(offset, 1)]));
}
