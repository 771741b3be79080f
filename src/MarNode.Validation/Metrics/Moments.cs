namespace MarNode.Validation.Metrics;

/// <summary>Running sums of a sample. Figures of an empty one are NaN.</summary>
internal struct Moments
{
    private double _sum;
    private double _squares;

    public long Count { get; private set; }

    public readonly double Mean => _sum / Count;

    public readonly double MeanSquare => _squares / Count;

    public readonly double Variance => Math.Max(0, MeanSquare - Mean * Mean);

    public void Add(double value) => (_sum, _squares, Count) = (_sum + value, _squares + value * value, Count + 1);
}
