using System.Numerics.Tensors;

namespace MarNode.Tomography;

/// <summary>Line integrals, view after view.</summary>
public sealed class Sinogram
{
    public Sinogram(int views, int channels)
        : this(views, channels, new float[checked(views * channels)])
    {
    }

    /// <summary>Wraps <paramref name="values"/> without copying.</summary>
    public Sinogram(int views, int channels, float[] values)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, views * channels);
        Views = views;
        Channels = channels;
        Values = values;
    }

    public int Views { get; }

    public int Channels { get; }

    public float[] Values { get; }

    public ref float this[int view, int channel] => ref Values[view * Channels + channel];

    public static Sinogram operator +(Sinogram left, Sinogram right)
    {
        var sum = left.Uninitialized();
        TensorPrimitives.Add(left.Values, right.Values, sum.Values);
        return sum;
    }

    public static Sinogram operator -(Sinogram left, Sinogram right)
    {
        var difference = left.Uninitialized();
        TensorPrimitives.Subtract(left.Values, right.Values, difference.Values);
        return difference;
    }

    public static Sinogram operator *(Sinogram sinogram, float factor)
    {
        var product = sinogram.Uninitialized();
        TensorPrimitives.Multiply(sinogram.Values, factor, product.Values);
        return product;
    }

    /// <summary>The views of some sinograms of one width, one after the other.</summary>
    internal static Sinogram Join(IReadOnlyList<Sinogram> parts)
    {
        var joined = new Sinogram(parts.Sum(part => part.Views), parts[0].Channels);
        var start = 0;
        foreach (var part in parts)
        {
            part.Values.CopyTo(joined.Values, start);
            start += part.Values.Length;
        }

        return joined;
    }

    public Span<float> View(int view) => Values.AsSpan(view * Channels, Channels);

    public Sinogram Clone() => new(Views, Channels, (float[])Values.Clone());

    /// <summary>The rays that pass the test: a mask whose x is the channel and whose y is the view.</summary>
    public Mask Where(Func<float, bool> test) => Mask.Where(Channels, Views, Values, test);

    private Sinogram Uninitialized() => new(Views, Channels, GC.AllocateUninitializedArray<float>(Values.Length));
}
