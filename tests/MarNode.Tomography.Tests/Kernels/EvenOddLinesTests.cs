using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.Tests.Kernels;

public sealed class EvenOddLinesTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Sums_are_linear_interpolations_at_any_step_and_beyond_both_ends(bool withVectors)
    {
        var random = new Random(1);
        var reference = new StretchedSum(100, InstructionSet.Scalar);
        for (var trial = 0; trial < 3000; trial++)
        {
            var length = random.Next(1, 101);
            float[] Line() => [.. Enumerable.Range(0, length + StretchedSum.Lanes).Select(_ => random.NextSingle())];
            var (first, second) = (Line(), Line());
            var lines = new EvenOddLines(3, length, withVectors ? ShiftedSum.Fastest : InstructionSet.Scalar);
            lines.Set(1, first);
            lines.Set(2, second);
            var step = trial % 3 == 0 ? random.Next(1, 57) / 7f : 0.01f + 7 * random.NextSingle() * random.NextSingle();
            var start = trial % 2 == 0 ? random.Next(-60, 140) : 200 * random.NextSingle() - 60;
            var share = random.Next(8) / 8f;
            var (found, expected) = (new float[40], new float[40]);

            lines.AddTo(found, 1 + share, 0.9f, start, step);
            reference.Add(expected, first, second, length, (0.9f * (1 - share), 0.9f * share), start, step);

            Assert.Equal(expected, found, (a, b) => Math.Abs(a - b) < 2e-4);
        }
    }
}
