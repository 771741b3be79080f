using MarNode.Correction.Measured;

namespace MarNode.Correction.Spectral;

/// <summary>Tests a step wedge against physics, which shows up swapped columns, wrong units, wrong materials and slips of the pen.</summary>
internal static class CalibrationCheck
{
    private const int FewestSteps = 9;
    private const int MostSteps = 1000;

    /// <summary>A step may differ from the fitted spectrum by this plus a share of its line integral, for noise, scatter and pile-up.</summary>
    private const double Misfit = 0.1;
    private const double MisfitShare = 0.06;

    /// <summary>How far a bin's mean energy may lie outside its thresholds, since real bins overlap.</summary>
    private const double SpillKev = 8;

    /// <param name="calibration">The steps of one channel, or those that stand for all.</param>
    /// <param name="channel">The channel that a refusal names.</param>
    /// <exception cref="ProjectionDataException">The calibration cannot be right.</exception>
    public static DetectorModel Fit(Calibration calibration, int? channel = null)
    {
        Refuse(WhyNotItsSteps(calibration));
        var model = new DetectorModel(calibration);
        Refuse(WhyNotItsFit(model));
        return model;

        void Refuse(string? reason)
        {
            if (reason is not null)
            {
                throw new ProjectionDataException(channel is null ? reason : $"Channel {channel}: {reason}");
            }
        }
    }

    private static string? WhyNotItsSteps(Calibration calibration)
    {
        var steps = calibration.Steps;
        var pairs = steps.Select(step => (step.FirstMm, step.SecondMm)).Distinct().ToArray();
        var mixtures = pairs.Where(pair => pair != (0, 0)).Select(pair => Math.Round(Math.Atan2(pair.FirstMm, pair.SecondMm), 3));
        return calibration.Kvp > AttenuationCurve.HighestKev ? $"A calibration works up to {AttenuationCurve.HighestKev} kV, not at {calibration.Kvp}."
            : steps.Count > MostSteps ? $"The calibration has {steps.Count} steps, and the limit is {MostSteps}. Average repeated steps."
            : pairs.Length < FewestSteps || new[] { pairs.Select(pair => pair.FirstMm), pairs.Select(pair => pair.SecondMm), mixtures }.Any(values => values.Distinct().Count() < 3)
                ? $"The calibration has too few kinds of step. Measure at least {FewestSteps}: three thicknesses of each material, in every combination."
            : steps.Sum(step => step.Low - step.High) <= 0 ? "The calibration's low bin is attenuated less than its high bin. Check that the two are not swapped."
            : null;
    }

    private static string? WhyNotItsFit(DetectorModel model)
    {
        const string cure = "Check the materials, the unit of thickness, the tube voltage and the thresholds.";
        var (calibration, bins) = (model.Calibration, model.Calibration.Bins);
        var worst = calibration.Steps.MaxBy(Excess);
        if (Excess(worst) is not <= 1)
        {
            return $"No spectrum explains the calibration. It is furthest off at {worst.FirstMm} mm of {calibration.First.Name} with {worst.SecondMm} mm of {calibration.Second.Name}.\nCheck that step's counts. {cure}";
        }

        return model.Low.MeanKev < bins.LowKev - SpillKev || model.Low.MeanKev > bins.HighKev + SpillKev || model.High.MeanKev < bins.HighKev - SpillKev
            ? $"The calibration's bins attenuate like {model.Low.MeanKev:F0} and {model.High.MeanKev:F0} keV, which does not fit thresholds at {bins.LowKev} and {bins.HighKev} keV.\n{cure}"
            : null;

        double Excess(WedgeStep step) => model.Unexplained(step) is var (low, high)
            ? Math.Max(Math.Abs(low) / (Misfit + MisfitShare * step.Low), Math.Abs(high) / (Misfit + MisfitShare * step.High))
            : 0;
    }
}
