using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.Tests.Kernels;

public sealed class StretchedSumTests
{
    [Fact]
    public void Vectors_give_what_the_scalar_twin_gives_at_any_step_and_beyond_both_ends()
    {
        var random = new Random(1);
        var vectors = new StretchedSum(100, ShiftedSum.Fastest);
        var scalar = new StretchedSum(100, InstructionSet.Scalar);
        for (var trial = 0; trial < 3000; trial++)
        {
            var length = random.Next(1, 101);
            float[] Line() => [.. Enumerable.Range(0, length).Select(_ => random.NextSingle()), .. Enumerable.Repeat(float.NaN, StretchedSum.Lanes)];
            var (first, second) = (Line(), Line());
            var step = trial % 3 == 0 ? random.Next(1, 57) / 7f : 0.01f + 7 * random.NextSingle() * random.NextSingle();
            var start = trial % 2 == 0 ? random.Next(-20, 110) : 130 * random.NextSingle() - 20;
            var (found, expected) = (new float[40], new float[40]);

            vectors.Add(found, first, second, length, (0.3f, 0.9f), start, step);
            scalar.Add(expected, first, second, length, (0.3f, 0.9f), start, step);

            Assert.Equal(expected, found, (a, b) => Math.Abs(a - b) < 1e-4);
        }
    }
}
