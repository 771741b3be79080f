using System.Runtime.Intrinsics;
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
        for (var trial = 0; trial < 1000; trial++)
        {
            var length = random.Next(1, 101);
            float[] Line() => [.. Enumerable.Range(0, length + StretchedSum.Lanes).Select(_ => random.NextSingle())];
            var (first, second) = (Line(), Line());
            var lines = new EvenOddLines(3, length, withVectors ? ShiftedSum.Fastest : InstructionSet.Scalar);
            lines.Set(1, first);
            lines.Set(2, second);
            Vector256<float> Eight(Func<float> next) => Vector256.Create([.. Enumerable.Range(0, 8).Select(_ => next())]);
            var steps = Eight(() => (trial % 3) switch
            {
                0 => random.Next(1, 57) / 7f,
                1 => 0.01f + 7 * random.NextSingle() * random.NextSingle(),
                _ => 0.01f + 1.83f * random.NextSingle(),
            });
            var spread = trial % 3 == 2 ? 0.1f : 1;
            var starts = Eight(() => trial % 2 == 0 ? random.Next(-60, 140) : 200 * random.NextSingle() - 60) * spread;
            var shares = Eight(() => random.Next(8) / 8f);
            var (found, expected) = (new float[8 * 40], new float[8 * 40]);

            lines.AddTo(found, Vector256<float>.One + shares, Vector256.Create(0.9f), starts, steps);

            for (var i = 0; i < 8; i++)
            {
                var weights = (0.9f * (1 - shares[i]), 0.9f * shares[i]);
                reference.Add(expected.AsSpan(40 * i, 40), first, second, length, weights, starts[i], steps[i]);
            }

            Assert.Equal(expected, found, (a, b) => Math.Abs(a - b) < 2e-4);
        }
    }
}
