namespace MarNode.Correction.Spectral;

/// <summary>Two thicknesses, and −ln(counts / blank counts) behind them in the low and in the high bin.</summary>
public readonly record struct WedgeStep(double FirstMm, double SecondMm, double Low, double High);
