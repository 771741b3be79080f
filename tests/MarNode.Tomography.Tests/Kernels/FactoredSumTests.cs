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
        void Add(int from, int to) => FactoredSum.Add(new float[2 * Room], [At(from)], new float[Room], [At(to)], [(0, Length)], ShiftedSum.Fastest);
        Add(0, 0);

        Assert.Throws<ArgumentOutOfRangeException>(() => Add(from, to));
    }

    [Theory]
    [InlineData(nameof(InstructionSet.Portable))]
    [InlineData(nameof(InstructionSet.Avx2))]
    [InlineData(nameof(InstructionSet.Avx512))]
    public void Every_form_gives_the_scalar_sums_at_every_alignment_and_length(string form)
    {
        const int room = 512;
        var random = new Random(1);
        var source = Array.ConvertAll(new float[2 * room], _ => random.NextSingle() - 0.5f);

        // Quarters of a sample reach every lane, and fall both on the half steps and between them.
        Shift[] Shifts() => [.. Enumerable.Range(0, 68).Select(k => new Shift(HalfSteps.From(48 + k / 4.0), random.NextSingle()))];
        for (var length = 16; length <= 144; length += 16)
        {
            var (from, to, expected, actual) = (Shifts(), Shifts(), new float[room], new float[room]);
            (int, int)[] segments = [(-7, length), (length - 7, 16), (203, length)];

            FactoredSum.Add(source, from, expected, to, segments, InstructionSet.Scalar);
            FactoredSum.Add(source, from, actual, to, segments, Enum.Parse<InstructionSet>(form));

            Assert.Contains(expected, value => Math.Abs(value) > 1);
            Assert.All(expected.Zip(actual), pair => Assert.Equal(pair.First, pair.Second, 1e-3));
        }
    }

    private static Shift At(int sample) => new(HalfSteps.From(FactoredSum.Margin + sample), 1);
}
