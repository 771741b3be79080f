using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.FanBeam;

/// <summary>One channel's values over a whole turn, with room to repeat them on both sides.</summary>
/// <param name="views">The values in a turn.</param>
/// <param name="startDegrees">What is added to every angle. It may be of any size.</param>
/// <param name="instructions">The form of the kernel.</param>
internal sealed class PeriodicChannel(int views, double startDegrees, InstructionSet instructions)
{
    private readonly int _margin = views / 4 + 2 * SincResampler.Width;
    private readonly float[] _values = new float[views + 2 * (views / 4 + 2 * SincResampler.Width)];
    private readonly double _startViews = (startDegrees % 360 + 360) % 360 / 360 * views;

    public Span<float> Values => _values.AsSpan(_margin, views);

    /// <summary>Fills <paramref name="samples"/> with one turn that starts at <paramref name="angle"/>, within a quarter turn of zero.</summary>
    public void Resample(double angle, Span<float> samples)
    {
        var whole = (int)_startViews;
        if (whole > 0)
        {
            // Three reversals rotate in place.
            Values[..whole].Reverse();
            Values[whole..].Reverse();
            Values.Reverse();
        }

        for (var i = 0; i < _margin; i++)
        {
            _values[_margin - 1 - i] = _values[_margin - 1 - i + views];
            _values[_margin + views + i] = _values[_margin + i];
        }

        var first = _margin + angle / Math.Tau * views + (_startViews - whole);
        SincResampler.Plain.Resample(_values, first, (double)views / samples.Length, 1, samples, instructions);
    }
}
