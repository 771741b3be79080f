using System.Numerics.Tensors;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ConeBeam;

/// <summary>
/// The ramp filter for all rows of a view that is held channel after channel. The view has room at both ends: an object wider than
/// the detector is faded out there, which spares it most of its bright rim, and a half fan's filtered values reach there.
/// </summary>
internal sealed class ViewFilter
{
    private readonly int _channels;
    private readonly float[] _fade;
    private readonly FourierConvolution _convolution;
    private readonly InstructionSet _instructions;

    /// <param name="channels">The channels that hold values.</param>
    /// <param name="rows">The detector's rows.</param>
    /// <param name="wanted">How many channels before the first and after the last need a result too.</param>
    /// <param name="response">The filter's response at a distance in channels.</param>
    /// <param name="instructions">The form of the kernel.</param>
    public ViewFilter(int channels, int rows, (int Before, int After) wanted, Func<int, double> response, InstructionSet instructions)
    {
        var fade = channels / 4;
        _channels = channels;
        _instructions = instructions;
        _fade = [.. Enumerable.Range(1, fade).Select(distance => (float)Math.Pow(double.CosPi(distance / (2.0 * fade + 2)), 2))];
        Lead = Math.Max(fade, wanted.Before);
        Width = Lead + channels + Math.Max(fade, wanted.After);
        Stride = (rows + FourierConvolution.Lines - 1) / FourierConvolution.Lines * FourierConvolution.Lines;
        _convolution = new FourierConvolution(Width, channels + fade + Math.Max(wanted.Before, wanted.After), response);
    }

    /// <summary>The place of channel 0.</summary>
    public int Lead { get; }

    /// <summary>The number of places, with the room at both ends.</summary>
    public int Width { get; }

    /// <summary>The floats from one place to the next.</summary>
    public int Stride { get; }

    public float[] NewView() => new float[Width * Stride + StretchedSum.Lanes];

    public Span<float> Channel(Span<float> view, int channel) => view.Slice((Lead + channel) * Stride, Stride);

    /// <summary>Fades a view out into its room, which must hold zeros.</summary>
    public void Extend(Span<float> view)
    {
        for (var i = 0; i < _fade.Length; i++)
        {
            TensorPrimitives.Multiply(Channel(view, 0), _fade[i], Channel(view, -1 - i));
            TensorPrimitives.Multiply(Channel(view, _channels - 1), _fade[i], Channel(view, _channels + i));
        }
    }

    public void Apply(Span<float> view) => _convolution.Apply(view[..(Width * Stride)], Stride, _instructions);
}
