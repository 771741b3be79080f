using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.FanBeam;

/// <summary>One channel's values over a whole turn, with room to repeat them on both sides.</summary>
internal sealed class PeriodicChannel(int views, InstructionSet instructions)
{
    private readonly int _margin = views / 4 + 2 * SincResampler.Width;
    private readonly float[] _values = new float[views + 2 * (views / 4 + 2 * SincResampler.Width)];

    public Span<float> Values => _values.AsSpan(_margin, views);

    /// <summary>Fills <paramref name="samples"/> with one turn that starts at <paramref name="angle"/>, within a quarter turn of zero.</summary>
    public void Resample(double angle, Span<float> samples)
    {
        for (var i = 0; i < _margin; i++)
        {
            _values[_margin - 1 - i] = _values[_margin - 1 - i + views];
            _values[_margin + views + i] = _values[_margin + i];
        }

        SincResampler.Plain.Resample(_values, _margin + angle / Math.Tau * views, (double)views / samples.Length, 1, samples, instructions);
    }
}
