using MarNode.Simulation.Materials;

namespace MarNode.Simulation.Scanning;

/// <summary>A scanner's beam-hardening correction, which is exact for water and for nothing else.</summary>
internal sealed class WaterCorrection
{
    private const double StepsPerUnit = 16;
    private const int DeepestLog = 40;

    private readonly double[] _waterMm = new double[(int)(DeepestLog * StepsPerUnit) + 1];

    public WaterCorrection(Spectrum spectrum)
    {
        for (var step = 1; step < _waterMm.Length; step++)
        {
            // The curve is nearly straight over one step, so a secant from the last point meets it closely.
            var (known, further) = (_waterMm[step - 1], _waterMm[step - 1] + 1 / StepsPerUnit / Spectrum.WaterPerMm);
            var (logKnown, logFurther) = (-Math.Log(spectrum.Transmission((Material.Water, known))), -Math.Log(spectrum.Transmission((Material.Water, further))));
            _waterMm[step] = double.Lerp(known, further, (step / StepsPerUnit - logKnown) / (logFurther - logKnown));
        }
    }

    /// <summary>The line integral, at <see cref="Spectrum.ReferenceKev"/>, of the water that passes this share of the beam.</summary>
    public float LineIntegral(double transmission)
    {
        var position = -Math.Log(transmission) * StepsPerUnit;
        var step = (int)Math.Clamp(position, 0, _waterMm.Length - 2);
        return (float)(Spectrum.WaterPerMm * double.Lerp(_waterMm[step], _waterMm[step + 1], position - step));
    }
}
