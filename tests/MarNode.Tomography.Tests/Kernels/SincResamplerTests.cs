using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.Tests.Kernels;

public class SincResamplerTests
{
    [Theory]
    [InlineData(-20.3, 0.7)]
    [InlineData(-20.3, 1.5)]
    [InlineData(120.9, -1.5)]
    [InlineData(-7, 2.3)]
    public void Every_form_reads_a_smooth_signal_and_zeros_beyond_its_ends(double start, double step)
    {
        static double Signal(double x) => x is > 0 and < 99 ? Math.Pow(double.SinPi(x / 33), 4) : 0;
        var random = new Random(1);
        float[] source = [.. Enumerable.Range(0, 100).Select(x => (float)Signal(x))], noise = [.. source.Select(_ => random.NextSingle())];
        float[] Resample(float[] values, InstructionSet instructions)
        {
            var samples = Enumerable.Repeat(float.NaN, 212).ToArray();
            SincResampler.Plain.Resample(values, start, step, 2, samples.AsSpan(0, 211), instructions);
            Assert.Equal(float.NaN, samples[^1]);
            return samples[..^1];
        }

        foreach (var instructions in Enum.GetValues<InstructionSet>())
        {
            Assert.All(Resample(source, instructions), (value, i) => Assert.Equal(2 * Signal(start + i * step), value, 0.01));
            Assert.All(Resample(noise, InstructionSet.Scalar).Zip(Resample(noise, instructions)), pair => Assert.Equal(pair.First, pair.Second, 1e-5));
        }
    }
}
