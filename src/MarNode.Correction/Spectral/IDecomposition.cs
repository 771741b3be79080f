namespace MarNode.Correction.Spectral;

/// <summary>Turns the line integrals of two bins into thicknesses of the two basis materials.</summary>
internal interface IDecomposition
{
    /// <summary>The thicknesses, or NaN if no two give these line integrals.</summary>
    (double FirstMm, double SecondMm) Decompose(double low, double high);
}
