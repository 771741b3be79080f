using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.Tests.Kernels;

public class FactoredSumTests
{
    private const int Length = 48, Room = Length + 2 * FactoredSum.Margin;

    [Theory]
    [InlineData(-1, 0)]
    [InlineData(1, 0)]
    [InlineData(0, -1)]
    [InlineData(0, 1)]
    public void A_shift_that_reaches_outside_a_buffer_is_refused(int from, int to)
    {
        void Add(int from, int to) => FactoredSum.Add(new float[2 * Room], [At(from)], new float[Room], [At(to)], 0, Length, ShiftedSum.Fastest);
        Add(0, 0);

        Assert.Throws<ArgumentOutOfRangeException>(() => Add(from, to));
    }

    private static Shift At(int sample) => new(HalfSteps.From(FactoredSum.Margin + sample), 1);
}
