using System.Buffers;
using System.Numerics.Tensors;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ConeBeam;

/// <summary>Reads views as a reconstruction needs them: channel after channel, and each ray shortened to its length seen from above.</summary>
internal sealed class ViewReader(ConeGeometry cone, ViewSource source)
{
    private readonly float[] _cosines = Cosines(cone);

    /// <summary>The cosine of each ray's angle to the plane of rotation, row after row.</summary>
    public static float[] Cosines(ConeGeometry cone)
    {
        var cosines = new float[cone.RaysPerView];
        for (var channel = 0; channel < cone.Channels; channel++)
        {
            var slopePerRow = cone.SlopeOf(cone.CentreRow + 1, channel);
            for (var row = 0; row < cone.Rows; row++)
            {
                var slope = (row - cone.CentreRow) * slopePerRow;
                cosines[row * cone.Channels + channel] = (float)(1 / Math.Sqrt(1 + slope * slope));
            }
        }

        return cosines;
    }

    /// <summary>Adds a view to <paramref name="byChannel"/>, whose channels lie <paramref name="stride"/> floats apart.</summary>
    public void Add(int view, Span<float> byChannel, int stride)
    {
        var buffer = ArrayPool<float>.Shared.Rent(cone.RaysPerView);
        var values = buffer.AsSpan(0, cone.RaysPerView);
        source(view, 0, values);
        TensorPrimitives.Multiply(values, _cosines, values);
        Transposition.Add(values, cone.Channels, cone.Channels, cone.Rows, byChannel, stride);
        ArrayPool<float>.Shared.Return(buffer);
    }
}
