using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>What the network says of each pixel.</summary>
internal readonly record struct NetworkOutput(Memory<float> Planes)
{
    public const int PlaneCount = 3;

    /// <summary>The slice without its metal and its streaks.</summary>
    public Span<float> TissueHu => Plane(0);

    /// <summary>The probability that metal covers a third of the pixel or more.</summary>
    public Span<float> Metal => Plane(1);

    /// <summary>The mean absolute error that the network expects of <see cref="TissueHu"/>.</summary>
    public Span<float> ErrorHu => Plane(2);

    /// <summary>An answer that sees no metal and expects no error.</summary>
    public static NetworkOutput Of(ReadOnlySpan<float> tissueHu, Workspace space)
    {
        var answer = new NetworkOutput(space.Take(PlaneCount * tissueHu.Length));
        tissueHu.CopyTo(answer.TissueHu);
        return answer;
    }

    private Span<float> Plane(int index) => Planes.Span.Slice(index * Planes.Length / PlaneCount, Planes.Length / PlaneCount);
}
